#include <mmusim/trace/processes/implied_waits.h>
#include <mmusim/trace/processes/signals.h>
#include <mmusim/trace/slices.h>

#include <deque>
#include <set>

namespace mmusim::detail {
namespace {

class ImpliedWaits final : public TraceSource {
 public:
  explicit ImpliedWaits(std::unique_ptr<TraceSource> source) : source_(std::move(source)) {}

  bool read(Batch& batch) override {
    if (ready_.empty()) {
      if (!source_->read(batch)) return false;
      if (!tells_waits_) add_what_precedes(batch);
      if (ready_.empty()) return true;
      ready_.push_back(std::move(batch));
    }
    batch = std::move(ready_.front());
    ready_.pop_front();
    return true;
  }

  SourceStatus status() const override { return source_->status(); }

 private:
  void add_what_precedes(const Batch& batch) {
    if (batch.process != process_) end_turn();
    process_ = batch.process;
    if (!batch.events.empty()) return follow(batch.events[0]);
    std::optional<u32> thread;
    for (const Reference& reference : has_calls_ ? Span<const Reference>(batch.references) : Span<const Reference>()) {
      if (std::exchange(thread, reference.thread) != reference.thread) active_threads_.insert(reference.thread);
    }
  }

  void follow(const TraceEvent& event) {
    using Kind = TraceEventKind;
    const Sender caller{process_, event.thread};
    active_threads_.insert(event.thread);
    tells_waits_ = event.tells_waits;
    if (event.kind == Kind::fork) signals_.inherit({event.child, event.thread}, caller);
    if (event.kind == Kind::thread_exit) active_threads_.erase(event.thread);
    if (event.kind == Kind::exec) active_threads_ = {0};
    if (event.kind == Kind::exit) {
      active_threads_.clear();
      signals_.add({process_, 0}, {process_});
    }
    if (event.kind != Kind::call && event.kind != Kind::futex_woken) return;
    has_calls_ = has_calls_ || event.kind == Kind::call;
    signals_.for_each_new(caller, [&](Sender sender, Signal signal) {
      if (sender.first != process_) ready_.push_back(batch_of(process_, signal.awaited_in(event.thread)));
    });
  }

  void end_turn() {
    for (const u32 thread : std::exchange(active_threads_, {})) {
      if (!has_calls_) break;
      const Signal signal{process_, ++sent_};
      signals_.add({process_, thread}, signal);
      ready_.push_back(batch_of(process_, signal.sent_by(thread)));
    }
  }

  std::unique_ptr<TraceSource> source_;
  std::deque<Batch> ready_;
  LatestSignals signals_;
  u64 sent_ = 0;
  bool has_calls_ = false;
  bool tells_waits_ = false;
  // Of the present turn.
  ProcessId process_{};
  std::set<u32> active_threads_;
};

}  // namespace

std::unique_ptr<TraceSource> with_implied_waits(std::unique_ptr<TraceSource> source) {
  return std::make_unique<ImpliedWaits>(std::move(source));
}

}  // namespace mmusim::detail
