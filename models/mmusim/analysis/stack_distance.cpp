#include <mmusim/analysis/stack_distance.h>

#include <numeric>

namespace mmusim {
namespace {

/// Puts `page` first and returns where it was. If it was not there, that is `size`, and `page` is what fell off.
inline std::size_t move_to_front(u32* stack, std::size_t size, u32& page) {
  const u32 wanted = page;
  for (std::size_t depth = 0; depth < size; ++depth) {
    std::swap(page, stack[depth]);
    if (page == wanted) return depth;
  }
  return size;
}

}  // namespace

void StackDistances::add(Span<const PageUse> uses) {
  // The top two are kept in registers. Code and data alternate between them, which no branch predictor can follow.
  u32 first = top_[0];
  u32 second = top_[1];
  u64 hits_first = 0;
  u64 deeper = 0;
  for (const PageUse use : uses) {
    const u32 page = use.page();
    if (std::min(page ^ first, page ^ second) != 0) {
      ++deeper;
      u32 carried = second;
      std::size_t depth = 2;
      for (; depth < top_size; ++depth) {
        std::swap(carried, top_[depth]);
        if (carried == page) break;
      }
      depth < top_size ? void(++hits_at_depth_[depth]) : use_deep(page, carried);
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
}

void StackDistances::use_deep(u32 page, u32 displaced) {
  if (page >= position_of_.size()) position_of_.resize(page + std::size_t{1}, none);
  if (const u32 position = std::exchange(position_of_[page], none); position == none) {
    ++first_uses_;
  } else {
    const std::size_t depth = top_size + deep_pages_ - marks_up_to(position);
    if (depth >= hits_at_depth_.size()) hits_at_depth_.resize(depth + 1);
    ++hits_at_depth_[depth];
    mark(position, -1);
    page_at_[position] = none;
  }
  if (displaced == none) return;
  if (page_at_.size() == tree_.size()) compact();
  position_of_[displaced] = static_cast<u32>(page_at_.size());
  page_at_.push_back(displaced);
  mark(position_of_[displaced], 1);
}

void StackDistances::mark(u32 position, int change) {
  deep_pages_ += change;
  for (std::size_t node = position; node < tree_.size(); node |= node + 1) tree_[node] += change;
}

u32 StackDistances::marks_up_to(u32 position) const {
  u32 marks = 0;
  for (u32 end = position + 1; end > 0; end &= end - 1) marks += tree_[end - 1];
  return marks;
}

/// Closes the gaps, and leaves as many positions free as are in use, so that the cost is constant for each use.
void StackDistances::compact() {
  page_at_.erase(std::remove(page_at_.begin(), page_at_.end(), none), page_at_.end());
  for (u32 position = 0; position < page_at_.size(); ++position) position_of_[page_at_[position]] = position;
  tree_.resize(2 * page_at_.size() + 1024);
  for (u32 node = 0; node < tree_.size(); ++node) {
    tree_[node] = std::min(node + 1, deep_pages_) - std::min(node & (node + 1), deep_pages_);
  }
}

void StackDistances::restart_counts() {
  std::fill(hits_at_depth_.begin(), hits_at_depth_.end(), 0);
  uses_ = 0;
  first_uses_ = 0;
}

std::vector<u64> StackDistances::misses_by_size() const {
  std::vector<u64> misses{uses_};
  for (std::size_t depth = 0; depth < position_of_.size(); ++depth) {
    misses.push_back(misses.back() - (depth < hits_at_depth_.size() ? hits_at_depth_[depth] : 0));
  }
  return misses;
}

SetDistances::SetDistances(u64 sets, unsigned most_ways)
    : sets_(sets), ways_(most_ways), stacks_(sets * most_ways, ~u32{0}), uses_at_depth_(most_ways + 1) {}

void SetDistances::add(Span<const PageUse> uses, const PageIndex& index) {
  while (set_of_.size() < index.size())
    set_of_.push_back(static_cast<u32>(raw(index.keys()[set_of_.size()].page) % sets_));
  for (const PageUse use : uses) {
    u32 page = use.page();
    u32* const stack = &stacks_[std::size_t{set_of_[page]} * ways_];
    if (stack[0] != page) ++uses_at_depth_[move_to_front(stack, ways_, page)];
  }
}

u64 SetDistances::misses(unsigned ways) const {
  return std::accumulate(uses_at_depth_.begin() + ways, uses_at_depth_.end(), u64{0});
}

}  // namespace mmusim
