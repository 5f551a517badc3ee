// Hagmann's SPT. Each epoch, pages that look sequential, periodic or transient go in a heap by how far off their next
// use seems, and the rest in an LRU heap. Victims are very old LRU pages; then each heap in turn while there are old
// ones; then the next-time heap; then what is left.
#include <mmusim/policy/builtin.h>
#include <mmusim/policy/histories.h>
#include <mmusim/policy/slot_heap.h>

#include <algorithm>
#include <array>

namespace mmusim {
namespace {

class Spt final : public Policy {
 public:
  Spt(PolicyHost& host, PolicyConfig config)
      : host_(host), config_(std::move(config)), histories_(host, config_.spt_gap) {}

  void on_load(Slot slot, PageId page) override {
    histories_.load(slot, page);
    resident_.add(slot);
    sequential_.set(slot, continues_a_stream(host_.position(slot)) ? 1 : 0);
    lru_.push(slot, histories_[slot].recency());
  }
  void on_remove(Slot slot) override {
    resident_.remove(slot);
    unfile(slot);
  }

  void on_tick() override {
    for (const Slot slot : resident_) histories_.sample(slot);
    histories_.next_epoch();
    lru_ = {};
    next_time_ = {};
    for (const Slot slot : resident_) file(slot);
  }

  Slot choose_victim() override {
    for (;;) {
      const Slot slot = candidate();
      if (!histories_.look(slot)) return slot;
      unfile(slot);
      file(slot);
    }
  }

 private:
  static constexpr u64 never = ~u64{0};
  static constexpr u64 shortest_stream = 4;

  Slot candidate() {
    const auto oldest = lru_.least_evictable(host_);
    const auto furthest = next_time_.least_evictable(host_);
    if (!oldest || !furthest) return oldest ? *oldest : furthest.value();
    if (histories_.idle(*oldest) >= config_.spt_very_old) return *oldest;
    if (histories_.idle(*oldest) < config_.spt_old) return *furthest;
    lru_has_turn_ = !lru_has_turn_;
    return lru_has_turn_ ? *oldest : *furthest;
  }

  /// How many epochs from now, either way, the page is expected. Nothing if it fits no pattern.
  std::optional<u64> distance_to_next_use(Slot slot) const {
    const History& history = histories_[slot];
    const bool was_brief = history.last_use - history.run_start < config_.spt_gap;
    const bool streamed_past =
        sequential_[slot] != 0 && history.last_use - history.run_start <= 1 && histories_.idle(slot) > 1;
    if (!streamed_past && histories_.idle(slot) <= config_.spt_gap) return std::nullopt;
    if (history.period == 0) return was_brief ? std::optional(never) : std::nullopt;
    const u64 expected = history.run_start + history.period;
    return std::max(expected, histories_.epoch()) - std::min(expected, histories_.epoch());
  }

  void file(Slot slot) {
    const auto distance = distance_to_next_use(slot);
    if (!distance) return lru_.push(slot, histories_[slot].recency());
    next_time_.push(slot, {never - *distance, histories_[slot].loaded});
  }
  void unfile(Slot slot) {
    if (lru_.contains(slot)) return lru_.remove(slot);
    next_time_.remove(slot);
  }

  /// Sequential use shows as faults on one page after another.
  bool continues_a_stream(u64 position) {
    auto* stream =
        std::find_if(streams_.begin(), streams_.end(), [&](const Stream& known) { return known.next == position; });
    const u64 length = stream != streams_.end() ? stream->length + 1 : 1;
    if (stream == streams_.end()) --stream;
    std::rotate(streams_.begin(), stream, stream + 1);
    streams_[0] = {position + 1, length};
    return length >= shortest_stream;
  }

  struct Stream {
    u64 next = never;
    u64 length = 0;
  };

  PolicyHost& host_;
  PolicyConfig config_;
  Histories histories_;
  SlotBag resident_;
  SlotArray<u8> sequential_;
  std::array<Stream, 8> streams_{};  ///< The latest first.
  SlotHeap<History::Recency> lru_;
  SlotHeap<std::pair<u64, u64>> next_time_;
  bool lru_has_turn_ = false;
};

}  // namespace

std::unique_ptr<Policy> make_spt(PolicyHost& host, const PolicyConfig& config) {
  return std::make_unique<Spt>(host, config);
}

}  // namespace mmusim
