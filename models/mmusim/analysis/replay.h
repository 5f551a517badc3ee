// Untimed paging: a policy, some frames with use and dirty bits, and a sequence of pages.
#pragma once

#include <mmusim/analysis/page_stream.h>
#include <mmusim/policy/policy.h>

namespace mmusim {

struct ReplayCounts {
  u64 faults = 0;
  u64 cold = 0;  ///< Faults on a page's first use.
  u64 writebacks = 0;
  u64 reclaims = 0;  ///< Uses of a page that the policy had deactivated, and not yet evicted.
};

class Replay final : private PolicyHost {
 public:
  struct Frame {
    std::optional<u32> page;  ///< Nothing once that has been released.
    bool used;
    bool dirty;
    bool inactive;
  };

  /// `index` numbers the pages, and must outlive this object.
  Replay(const PolicyConfig& config, u64 frames, const PageIndex& index);

  void run(Span<const PageUse> uses);
  void tick();

  const ReplayCounts& counts() const { return counts_; }
  void restart_counts() { counts_ = {}; }
  /// Those that have been filled.
  std::vector<Frame> frame_table() const;
  std::optional<Slot> hand() const { return policy_->hand(); }

 private:
  static constexpr u32 absent = ~u32{0};
  static constexpr u8 used = 1;
  static constexpr u8 written = 2;
  static constexpr u8 mapped = 4;
  struct PageState {
    u32 slot = absent;
    u8 bits = 0;
  };

  template <bool SeesUses>
  void run_with(Span<const PageUse> uses);
  void fault(PageUse use);
  void release(u32 page);
  PageState& in(Slot slot) { return pages_[page_in_[raw(slot)]]; }

  bool evictable(Slot /*slot*/) override { return true; }
  bool referenced(Slot slot) override { return (in(slot).bits & used) != 0; }
  bool test_and_clear_referenced(Slot slot) override;
  bool dirty(Slot slot) override { return (in(slot).bits & written) != 0; }
  void clean(Slot slot) override;
  void deactivate(Slot slot) override { in(slot).bits &= ~mapped; }
  u64 frames() const override { return frames_; }
  u64 owner_time(Slot /*slot*/) const override { return ticks_; }
  u64 position(Slot slot) const override;

  u64 frames_;
  const PageIndex& index_;
  const PolicyKind& kind_;
  std::unique_ptr<Policy> policy_;
  std::vector<PageState> pages_;
  std::vector<u32> page_in_;  ///< By slot.
  std::vector<Slot> freed_;
  u64 ticks_ = 0;
  ReplayCounts counts_;
};

/// Throws an InputError if there are too many uses to hold.
std::shared_ptr<const NextUses> future_of(Span<const PageUse> uses);

}  // namespace mmusim
