// Looks at the entries around a walk's leaf, as in CoLT (Pham et al., MICRO 2012). They came in the same line, so that
// takes no time.
#pragma once

#include <mmusim/hw/mmu/parts.h>

namespace mmusim::detail {

/// The `Translation::run` of a leaf of the base size: its neighbours with the same flags, and frames in the same order.
template <class Memory>
[[gnu::noinline]] u8 find_run(MmuParts& parts, const Walk& ended, Memory& memory) {
  const Translation& leaf = ended.leaf;
  const MmuState& state = parts.state;
  const u64 group = parts.tlb.config().coalesce;
  const auto peek = [&](const Walk& at, u64& word) {
    return memory.holds(at.step) ? memory.peek(at.step, word) : parts.walker.socket().peek(at.step, word);
  };
  // Through two stages, the host's entries must have come in one line too, or be one entry.
  const auto host_line_of = [&](const Walk& walk) {
    return walk.guest_physical.value / std::max(group * leaf.size.bytes(), ended.host_page_size->bytes());
  };

  Walk other = ended;
  other.only_look();
  const auto continues = [&](u64 pages_on) {  // Modulo 2^64.
    Translation expected = leaf;
    expected.page = leaf.page + pages_on * leaf.size.bytes();
    expected.frame = leaf.frame + pages_on * leaf.size.bytes();
    other.access = {expected.page};
    state.format->enter(other);
    if (state.host.format == nullptr) {
      finish_walk(*state.format, other, peek);
    } else {
      finish_nested_walk(*state.format, other, state.host, peek);
    }
    return other.step.kind == Step::Kind::leaf && other.leaf == expected &&
           (state.host.format == nullptr || host_line_of(other) == host_line_of(ended));
  };

  const u64 own = raw(leaf.size.number(leaf.page)) & (group - 1);
  u64 first = own;
  u64 end = own + 1;
  while (first > 0 && continues(first - 1 - own)) --first;
  other.stage = 1;
  while (end < group && continues(end - own)) ++end;
  return static_cast<u8>(bit(static_cast<unsigned>(end)) - bit(static_cast<unsigned>(first)));
}

}  // namespace mmusim::detail
