#include <mmusim/analysis/address_owners.h>
#include <mmusim/analysis/touched_pages.h>
#include <mmusim/analysis/window.h>
#include <mmusim/trace/processes/signals.h>
#include <mmusim/trace/slices.h>

#include <deque>
#include <set>

namespace mmusim {
namespace {

/// Whether it leaves nothing behind once it is over.
bool is_fleeting(const TraceEvent& event) {
  using Kind = TraceEventKind;
  return event.kind == Kind::call || (event.kind >= Kind::futex_wait && event.kind <= Kind::spin) ||
         event.kind == Kind::signal || event.kind == Kind::wait || event.kind == Kind::fence;
}

class Window final : public TraceSource {
 public:
  Window(std::unique_ptr<TraceSource> source, u64 skipped, u64 kept)
      : source_(std::move(source)), to_skip_(skipped), to_keep_(kept), is_open_(skipped == 0) {}

  bool read(Batch& batch) override {
    while (ready_.empty()) {
      if (to_keep_ == 0 || !source_->read(batch)) return false;
      if (batch.symbols) (symbols_ ? symbols_ : symbols_ = std::make_shared<NewSymbols>())->append(*batch.symbols);
      if (!is_open_ && !pass_over(batch)) continue;
      trim(batch);
      if (ready_.empty()) break;
      ready_.push_back(std::exchange(batch, {}));
    }
    if (!ready_.empty()) {
      batch = std::move(ready_.front());
      ready_.pop_front();
    }
    batch.symbols = std::move(symbols_);
    return true;
  }

  SourceStatus status() const override { return source_->status(); }

 private:
  /// True if the window opens within the batch, of which the rest is then left.
  bool pass_over(Batch& batch) {
    for (const TraceEvent& event : batch.events) pass_over(batch.process, event);
    const std::size_t count = std::min<u64>(to_skip_, batch.references.size());
    to_skip_ -= count;
    if (count > 0) touched_[batch.process].add(Span<const Reference>(batch.references).first(count));
    for (const OwnedRange& range : batch.owned) {
      if (range.reference < count) owners_.give(batch.process, range);
    }
    lack_owners_.insert(batch.process);
    if (count == batch.references.size()) return false;
    open();
    batch = detail::slice_of(batch, count, batch.references.size());
    return true;
  }

  void pass_over(ProcessId process, const TraceEvent& event) {
    sleeping_.erase({process, event.thread});
    if (event.kind == TraceEventKind::futex_wait) sleeping_[{process, event.thread}] = event;
    if (is_fleeting(event)) return;
    tell_touches(process);
    touched_[process].follow(event);
    tell(process, event);
    if (event.kind != TraceEventKind::exit && event.kind != TraceEventKind::exec) return;
    touched_.erase(process);
    sleeping_.erase(sleeping_.lower_bound({process, 0}), sleeping_.upper_bound({process, ~u32{0}}));
  }

  void open() {
    is_open_ = true;
    for (const auto& [process, pages] : touched_) tell_touches(process);
    touched_.clear();
    for (const auto& [sender, wait] : sleeping_) tell(sender.first, wait);
  }

  void tell_touches(ProcessId process) {
    for (const TraceEvent& event : touched_[process].take_news()) tell(process, event);
  }

  void tell(ProcessId process, TraceEvent event) {
    follow_owners(process, event);
    event.is_past = true;
    ready_.push_back(detail::batch_of(process, std::move(event)));
  }

  void follow_owners(ProcessId process, const TraceEvent& event) {
    owners_.follow(process, event);
    if (event.kind == TraceEventKind::fork) lack_owners_.insert(event.child);
  }

  void trim(Batch& batch) {
    if (to_keep_ < batch.references.size()) {
      Batch kept = detail::slice_of(batch, 0, to_keep_);
      kept.events = std::move(batch.events);
      batch = std::move(kept);
    }
    to_keep_ -= batch.references.size();
    if (lack_owners_.count(batch.process) == 0) return;
    for (const TraceEvent& event : batch.events) follow_owners(batch.process, event);
    if (batch.references.empty()) return;
    std::vector<OwnedRange> owned;
    owners_.of(batch.process).owners.for_each([&](u64 start, u64 bytes, u32 owner) {
      owned.push_back({0, owner, VirtualAddress{start}, bytes});
    });
    batch.owned.insert(batch.owned.begin(), owned.begin(), owned.end());
    lack_owners_.erase(batch.process);
  }

  std::unique_ptr<TraceSource> source_;
  u64 to_skip_;
  u64 to_keep_;
  bool is_open_;
  std::deque<Batch> ready_;
  std::shared_ptr<NewSymbols> symbols_;  ///< For the next batch that is given.
  // Of the past.
  std::map<ProcessId, detail::TouchedPages> touched_;
  std::map<detail::Sender, TraceEvent> sleeping_;  ///< The futex waits that have not ended.
  AddressOwners owners_;
  std::set<ProcessId> lack_owners_;  ///< Those that have not yet been told who owns what.
};

}  // namespace

std::unique_ptr<TraceSource> window_of(std::unique_ptr<TraceSource> source, u64 skipped, u64 kept) {
  return std::make_unique<Window>(std::move(source), skipped, kept);
}

}  // namespace mmusim
