#include <mmusim/analysis/deep_stack.h>

#include <algorithm>

namespace mmusim::detail {
namespace {

/// The builtin is a call into a library, unless the build is for one kind of host.
u32 count_ones(u64 word) {
  word -= word >> 1 & 0x5555555555555555;
  word = (word & 0x3333333333333333) + (word >> 2 & 0x3333333333333333);
  word = (word + (word >> 4)) & 0x0f0f0f0f0f0f0f0f;
  return static_cast<u32>(word * 0x0101010101010101 >> 56);
}

}  // namespace

void DeepStack::push(u32 page) {
  if (next_position_ == holes_.size() * word_bits) close_holes();
  while (page >= position_of_.size()) position_of_.push_back(absent);
  position_of_[page] = next_position_++;
  ++size_;
}

u32 DeepStack::take(u32 page) {
  if (gaps_.empty() || gaps_.front() < position_of_[page]) return remove(std::exchange(position_of_[page], absent));
  const u32 depth = leave_gap(page);
  close_gap();
  return depth;
}

u32 DeepStack::leave_gap(u32 page) {
  const u32 position = std::exchange(position_of_[page], absent);
  gaps_.push_back(position);
  std::push_heap(gaps_.begin(), gaps_.end());
  u32 holes_below = holes_below_in_word(position);
  u32 index = position / word_bits;
  for (const std::vector<Node>& level : tree_) {
    holes_below += level[index / fan_out][index % fan_out];
    index /= fan_out;
  }
  return size_ - 1 - (position - holes_below);
}

void DeepStack::close_gap() {
  if (gaps_.empty()) return;
  std::pop_heap(gaps_.begin(), gaps_.end());
  remove(gaps_.back());
  gaps_.pop_back();
}

u32 DeepStack::remove(u32 position) {
  const u32 word = position / word_bits;
  u32 holes_below = holes_below_in_word(position);
  u32 index = word;
  for (std::vector<Node>& level : tree_) {
    Node& node = level[index / fan_out];
    const u32 child = index % fan_out;
    holes_below += node[child];
#pragma GCC unroll 1  // Or it is not made into vector instructions.
    for (u32 later = 0; later < fan_out; ++later) node[later] += later > child ? 1 : 0;
    index /= fan_out;
  }
  holes_[word] |= bit(position % word_bits);
  return --size_ - (position - holes_below);
}

u32 DeepStack::holes_below_in_word(u32 position) const {
  return count_ones(holes_[position / word_bits] & low_bits(position % word_bits));
}

/// Leaves more positions free than there are pages, so that the cost is constant for each push.
void DeepStack::close_holes() {
  std::vector<u32> holes_before_word{0};
  for (const u64 word : holes_) holes_before_word.push_back(holes_before_word.back() + count_ones(word));
  for (std::vector<u32>* positions : {&position_of_, &gaps_}) {
    for (u32& position : *positions) {
      if (position != absent) position -= holes_before_word[position / word_bits] + holes_below_in_word(position);
    }
  }
  next_position_ = size_;
  const std::size_t words = 3 * position_of_.size() / word_bits + 16;
  holes_.assign(words, 0);
  tree_.clear();
  for (std::size_t children = words; children > 1; children = tree_.back().size())
    tree_.emplace_back(divide_up(children, fan_out));
}

}  // namespace mmusim::detail
