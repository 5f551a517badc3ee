// The epochs in which each page was used, sampled from its use bit and kept whether or not it is resident.
#pragma once

#include <mmusim/policy/slots.h>

#include <tuple>
#include <unordered_map>

namespace mmusim {

struct History {
  using Recency = std::tuple<u64, u64, u64>;

  u64 last_use = 0;
  u64 epochs = 0;  ///< The top bit is the epoch of the last use, and each lower bit the one before.
  u64 loaded = 0;  ///< In the order of all loads.
  /// A run of references ends when the page has been idle for some epochs.
  u64 run_start = 0;
  u64 period = 0;  ///< From the start of the run before. Zero if there was none.

  /// Less is less recently used.
  Recency recency() const { return {last_use, epochs, loaded}; }
};

class Histories {
 public:
  /// `gap` idle epochs end a run.
  Histories(PolicyHost& host, u64 gap) : host_(host), gap_(gap) {}

  const History& operator[](Slot slot) const { return *resident_[slot]; }
  u64 epoch() const { return epoch_; }
  u64 idle(Slot slot) const { return epoch_ - resident_[slot]->last_use; }

  void load(Slot slot, PageId page) {
    History& history = *resident_.set(slot, &all_[page]);
    history.loaded = ++loads_;
    note_use(history);
  }

  /// Reads and clears the use bit, at the end of an epoch.
  void sample(Slot slot) {
    if (host_.test_and_clear_referenced(slot)) note_use(*resident_[slot]);
  }
  void next_epoch() { ++epoch_; }

  /// Reads the use bit within an epoch. True if that was news.
  bool look(Slot slot) {
    const bool is_news = idle(slot) > 0 && host_.referenced(slot);
    if (is_news) note_use(*resident_[slot]);
    return is_news;
  }

 private:
  void note_use(History& history) const {
    const u64 since = epoch_ - history.last_use;
    if (history.epochs == 0 || since > gap_) {
      history.period = history.epochs == 0 ? 0 : epoch_ - history.run_start;
      history.run_start = epoch_;
    }
    history.epochs = (since < 64 ? history.epochs >> since : 0) | bit(63);
    history.last_use = epoch_;
  }

  PolicyHost& host_;
  u64 gap_;
  u64 epoch_ = 0;
  u64 loads_ = 0;
  std::unordered_map<PageId, History> all_;
  SlotArray<History*> resident_;
};

}  // namespace mmusim
