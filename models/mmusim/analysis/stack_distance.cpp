#include <mmusim/analysis/stack_distance.h>

#include <algorithm>
#include <numeric>

namespace mmusim {
namespace {

constexpr u32 free_way = ~u32{0};

/// Puts `page` first and returns where it was, or `size`. The others move down as far as the first free way.
inline std::size_t move_to_front(u32* stack, std::size_t size, u32 page) {
  u32 carried = page;
  for (std::size_t depth = 0; depth < size; ++depth) {
    std::swap(carried, stack[depth]);
    if (carried == page) return depth;
    if (carried != free_way) continue;
    u32* const below = std::find(stack + depth + 1, stack + size, page);
    if (below != stack + size) *below = free_way;
    return below - stack;
  }
  return size;
}

}  // namespace

void StackDistances::add(Span<const PageUse> uses) {
  for (; !uses.empty() && (top_[0] == gap || top_[1] == gap); uses = uses.from(1)) {
    use_among_gaps(uses[0].page(), uses[0].page(), 0);
    ++uses_;
  }
  constexpr std::ptrdiff_t lead = 16;
  const bool prefetches = pages_ > bit(16);  // Fewer stay in the host's cache.
  // The top two are kept in registers. Code and data alternate between them, which no branch predictor can follow.
  u32 first = top_[0];
  u32 second = top_[1];
  u64 hits_first = 0;
  u64 deeper = 0;
  for (const PageUse& use : uses) {
    const u32 page = use.page();
    if (std::min(page ^ first, page ^ second) != 0) {
      ++deeper;
      if (prefetches && uses.end() - &use > lead) deep_.prefetch((&use)[lead / 4].page(), (&use)[lead].page());
      use_below_second(page, second);
    }
    hits_first += page == first ? 1 : 0;
    second = page == first ? second : first;
    first = page;
  }
  top_[0] = first;
  top_[1] = second;
  hits_at_depth_[0] += hits_first;
  hits_at_depth_[1] += uses.size() - hits_first - deeper;
  uses_ += uses.size();
  count_deep_hits();
}

/// Moves `second` and the pages below it down, into the place that `page` leaves.
inline void StackDistances::use_below_second(u32 page, u32 second) {
  if (gaps_in_top_ > 0) return use_among_gaps(page, second, 2);
  u32 carried = second;
  if (deep_.contains(page)) {
    deep_hits_.push_back(top_size + deep_.take(page));
    carried = top_.back();
    std::copy_backward(top_.begin() + 2, top_.end() - 1, top_.end());
    top_[2] = second;
  } else {
    for (std::size_t depth = 2; depth < top_size; ++depth) {
      std::swap(carried, top_[depth]);
      if (carried != page) continue;
      ++hits_at_depth_[depth];
      return;
    }
    note_first_use(page);
    deep_.close_gap();
  }
  if (carried != none) deep_.push(carried);
}

/// The same from any depth, where the top has a gap at or below that.
void StackDistances::use_among_gaps(u32 page, u32 carried, std::size_t depth) {
  do {
    std::swap(carried, top_[depth++]);
  } while (carried != page && carried != gap);
  if (carried == page) {
    ++hits_at_depth_[depth - 1];
  } else if (auto* const below = std::find(top_.begin() + depth, top_.end(), page); below != top_.end()) {
    ++hits_at_depth_[below - top_.begin()];
    *below = gap;
  } else {
    --gaps_in_top_;
    deep_.contains(page) ? deep_hits_.push_back(top_size + deep_.leave_gap(page)) : note_first_use(page);
  }
}

void StackDistances::note_first_use(u32 page) {
  ++first_uses_;
  pages_ = std::max(pages_, page + std::size_t{1});
}

void StackDistances::remove(u32 page) {
  if (deep_.contains(page)) {
    deep_.leave_gap(page);
  } else if (auto* const place = std::find(top_.begin(), top_.end(), page); place != top_.end()) {
    *place = gap;
    ++gaps_in_top_;
  }
}

void StackDistances::count_deep_hits() {
  if (hits_at_depth_.size() < pages_) hits_at_depth_.resize(pages_);
  for (const u32 depth : deep_hits_) ++hits_at_depth_[depth];
  deep_hits_.clear();
}

void StackDistances::restart_counts() {
  std::fill(hits_at_depth_.begin(), hits_at_depth_.end(), 0);
  uses_ = 0;
  first_uses_ = 0;
}

std::vector<u64> StackDistances::misses_by_size() const {
  std::vector<u64> misses{uses_};
  misses.reserve(pages_ + 1);
  for (std::size_t depth = 0; depth < pages_; ++depth) misses.push_back(misses.back() - hits_at_depth_[depth]);
  return misses;
}

SetDistances::SetDistances(u64 sets, unsigned most_ways)
    : sets_(sets), ways_(most_ways), stacks_(sets * most_ways, free_way), uses_at_depth_(most_ways + 1) {}

void SetDistances::add(Span<const PageUse> uses, const PageIndex& index) {
  while (set_of_.size() < index.size())
    set_of_.push_back(static_cast<u32>(raw(index.keys()[set_of_.size()].page) % sets_));
  for (const PageUse use : uses) {
    const u32 page = use.page();
    u32* const stack = &stacks_[std::size_t{set_of_[page]} * ways_];
    if (stack[0] != page) ++uses_at_depth_[move_to_front(stack, ways_, page)];
  }
}

void SetDistances::remove(u32 page) {
  u32* const stack = &stacks_[std::size_t{set_of_[page]} * ways_];
  std::replace(stack, stack + ways_, page, free_way);
}

u64 SetDistances::misses(unsigned ways) const {
  return std::accumulate(uses_at_depth_.begin() + ways, uses_at_depth_.end(), u64{0});
}

}  // namespace mmusim
