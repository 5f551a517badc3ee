// Looks at the entries around a walk's leaf, as in CoLT (Pham et al., MICRO 2012). They came in the same line, so that
// takes no time.
#pragma once

#include <mmusim/hw/mmu/parts.h>

namespace mmusim::detail {

/// The `Translation::run` of a leaf of the base size: its neighbours with the same flags, and frames in the same order.
/// It goes on with the walk that has found the leaf.
template <bool IsNested, class Format, class Memory>
u8 find_run(const MmuParts& parts, const Format& format, const Translation& leaf, Walk& walk, Memory& memory) {
  const u64 group = parts.tlb.config().coalesce;
  const auto peek = [&](const Walk& at, u64& word) { return memory.peek(at.step, word); };
  // Through two stages, the host's entries must have come in one line too, or be one entry.
  const u64 host_line = std::max(group * leaf.size.bytes(), walk.host_page_size.bytes());
  const u64 guest_physical = walk.guest_physical.value;

  walk.only_look();
  walk.access.kind = AccessKind::load;
  walk.access.privilege = Privilege::user;
  const auto continues = [&](u64 pages_on) {  // Modulo 2^64.
    const u64 bytes_on = pages_on * leaf.size.bytes();
    walk.access.address = leaf.page + bytes_on;
    walk.stage = 1;
    format.enter(walk);
    if constexpr (IsNested) {
      finish_nested_walk(format, walk, parts.state.host, peek);
      if ((walk.guest_physical.value ^ guest_physical) >= host_line) return false;
    } else {
      finish_walk(format, walk, peek);
    }
    const Translation& found = walk.leaf;
    return walk.step.kind == Step::Kind::leaf && found.frame == leaf.frame + bytes_on && found.size == leaf.size &&
           found.flags == leaf.flags;
  };

  const std::vector<PageSize>& spans = format.geometry().table_spans;
  const u64 together = spans.empty() ? group : std::min(group, spans.back().bytes() >> leaf.size.shift());
  const u64 own = raw(leaf.size.number(leaf.page)) & (group - 1);
  u64 first = own;
  u64 end = own + 1;
  while ((first & (together - 1)) != 0 && continues(first - 1 - own)) --first;
  while ((end & (together - 1)) != 0 && continues(end - own)) ++end;
  return static_cast<u8>(bit(static_cast<unsigned>(end)) - bit(static_cast<unsigned>(first)));
}

}  // namespace mmusim::detail
