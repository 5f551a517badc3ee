#include <mmusim/analysis/replay.h>
#include <mmusim/base/error.h>
#include <mmusim/base/random.h>

#include <algorithm>

namespace mmusim {

Replay::Replay(const PolicyConfig& config, u64 frames, const PageIndex& index)
    : frames_(frames), index_(index), kind_(find_policy(config.name)), policy_(kind_.make(*this, config)) {}

void Replay::run(Span<const PageUse> uses) {
  if (kind_.sees_every_use()) return run_with<true>(uses);
  run_with<false>(uses);
}

void Replay::tick() {
  ++ticks_;
  policy_->on_tick();
}

template <bool SeesUses>
void Replay::run_with(Span<const PageUse> uses) {
  for (const PageUse use : uses) {
    if (use.page() >= pages_.size() || pages_[use.page()].slot == absent) {
      use.is_release() ? release(use.released_page()) : fault(use);
      continue;
    }
    PageState& page = pages_[use.page()];
    // Nearly always the bits are set already, and then no store has to wait for the last.
    if (const u8 bits = mapped | used | (use.is_store() ? written : 0); (page.bits & bits) != bits) {
      if ((std::exchange(page.bits, page.bits | bits) & mapped) == 0) {
        ++counts_.reclaims;
        policy_->on_reclaim(Slot{page.slot});
      }
    }
    if constexpr (SeesUses) policy_->on_use(Slot{page.slot});
  }
}

void Replay::fault(PageUse use) {
  ++counts_.faults;
  policy_->on_fault(PageId{use.page()});
  if (use.page() >= pages_.size()) {
    ++counts_.cold;
    pages_.resize(use.page() + std::size_t{1});
  }
  auto slot = static_cast<Slot>(page_in_.size());
  if (!freed_.empty()) {
    slot = freed_.back();
    freed_.pop_back();
  } else if (page_in_.size() < frames_) {
    page_in_.emplace_back();
  } else {
    slot = policy_->choose_victim();
    if (raw(slot) >= page_in_.size()) refuse_victim(kind_.name, slot);
    policy_->on_remove(slot);
    clean(slot);
    in(slot) = {};
  }
  page_in_[raw(slot)] = use.page();
  in(slot) = {raw(slot), static_cast<u8>(mapped | used | (use.is_store() ? written : 0))};
  policy_->on_load(slot, PageId{use.page()});
  if (kind_.sees_every_use()) policy_->on_first_use(slot);
}

void Replay::release(u32 page) {
  if (page >= pages_.size() || pages_[page].slot == absent) return;
  const Slot slot{pages_[page].slot};
  policy_->on_remove(slot);
  pages_[page] = {};
  page_in_[raw(slot)] = absent;
  freed_.push_back(slot);
}

bool Replay::test_and_clear_referenced(Slot slot) {
  const bool was_set = referenced(slot);
  in(slot).bits &= ~used;
  return was_set;
}

void Replay::clean(Slot slot) {
  counts_.writebacks += dirty(slot) ? 1 : 0;
  in(slot).bits &= ~written;
}

u64 Replay::position(Slot slot) const {
  const PageIndex::Key& key = index_.keys()[page_in_[raw(slot)]];
  return raw(key.page) + scramble(raw(key.process));
}

std::vector<Replay::Frame> Replay::frame_table() const {
  std::vector<Frame> table;
  for (const u32 page : page_in_) {
    const u8 bits = page != absent ? pages_[page].bits : mapped;
    table.push_back({page != absent ? std::optional(page) : std::nullopt, (bits & used) != 0, (bits & written) != 0,
                     (bits & mapped) == 0});
  }
  return table;
}

std::shared_ptr<const NextUses> future_of(Span<const PageUse> uses) {
  if (uses.size() > bit(30))
    throw InputError("OPT holds the whole trace in memory, and its limit is 2^30 lookups. Pass --limit.");
  auto future = std::make_shared<NextUses>();
  auto position =
      static_cast<u32>(std::count_if(uses.begin(), uses.end(), [](PageUse use) { return !use.is_release(); }));
  future->next_use.resize(position);
  std::vector<u32> upcoming;
  for (std::size_t index = uses.size(); index-- > 0;) {
    const PageUse use = uses[index];
    const u32 page = use.is_release() ? use.released_page() : use.page();
    if (page >= upcoming.size()) upcoming.resize(page + std::size_t{1}, NextUses::never);
    if (use.is_release()) {
      upcoming[page] = NextUses::never;
    } else {
      --position;
      future->next_use[position] = std::exchange(upcoming[page], position);
    }
  }
  return future;
}

}  // namespace mmusim
