#include <mmusim/os/reclaim/tiers.h>

#include <algorithm>

namespace mmusim {
namespace {

constexpr u8 hot_enough = Page::just_used | Page::just_used >> 1;  ///< Used in each of the last two ticks.

}  // namespace

Tiers::Tiers(const TierConfig& config, Processor& processor, VirtualMemory& memory, Stats& stats)
    : config_(config),
      processor_(processor),
      memory_(memory),
      promotions_(stats.counter("tiers.promotions")),
      demotions_(stats.counter("tiers.demotions")) {}

void Tiers::rebalance(const std::vector<Page*>& pages) {
  std::vector<Page*> hot;
  std::vector<Page*> fast;
  u64 free_fast = memory_.frames.total() - config_.slow_frames - memory_.frames.strays().size();
  for (Page* page : pages) {
    const bool is_fast = memory_.frames.is_fast(*page->frame);
    free_fast -= is_fast ? 1 : 0;
    if (!memory_.mapper.can_move(*page)) continue;
    if (is_fast) {
      fast.push_back(page);
    } else if (page->heat >= hot_enough) {
      hot.push_back(page);
    }
  }
  // The hottest slow page and the coldest fast one come last.
  std::stable_sort(hot.begin(), hot.end(), [](const Page* a, const Page* b) { return a->heat < b->heat; });
  std::stable_sort(fast.begin(), fast.end(), [](const Page* a, const Page* b) { return a->heat > b->heat; });
  u64 budget = config_.migrations;
  for (; budget > 0 && !hot.empty(); --budget, hot.pop_back()) {
    if (move_to_free_frame(*hot.back(), true)) {
      --free_fast;
      continue;
    }
    if (fast.empty() || fast.back()->heat >= Page::just_used >> 1) return;
    exchange(*hot.back(), *fast.back());
    fast.pop_back();
  }
  // New pages are usually hot, so a little of the fast tier is kept free for them.
  const u64 headroom = (memory_.frames.total() - config_.slow_frames) / 16;
  for (; budget > 0 && free_fast < headroom && !fast.empty() && fast.back()->heat == 0; --budget, ++free_fast) {
    if (!move_to_free_frame(*fast.back(), false)) return;
    fast.pop_back();
  }
}

Tiers::Lifted Tiers::lift(Page& page) {
  const Mapper::Reason reason(memory_.mapper, ShootdownCause::migration);
  Lifted lifted{page, page.mappings, std::vector<u8>(memory_.page_size.bytes())};
  memory_.mapper.unmap_everywhere(page);
  processor_.read(*page.frame, lifted.bytes);
  return lifted;
}

void Tiers::land(Lifted lifted, PhysicalAddress frame) {
  ++(memory_.frames.is_fast(frame) ? promotions_ : demotions_);
  memory_.frames.place(lifted.page, frame);
  processor_.write(frame, lifted.bytes);
  for (const Mapping& mapping : lifted.mappings)
    memory_.mapper.map(lifted.page, *mapping.space, mapping.address, mapping.protection);
}

bool Tiers::move_to_free_frame(Page& page, bool fast) {
  const auto frame = memory_.frames.take_from_tier(fast);
  if (!frame) return false;
  Lifted lifted = lift(page);
  memory_.frames.release(page);
  land(std::move(lifted), *frame);
  return true;
}

void Tiers::exchange(Page& hot, Page& cold) {
  const PhysicalAddress slow = *hot.frame;
  Lifted sinking = lift(cold);
  land(lift(hot), *cold.frame);
  land(std::move(sinking), slow);
}

}  // namespace mmusim
