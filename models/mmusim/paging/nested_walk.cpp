#include <mmusim/paging/nested_walk.h>

namespace mmusim {

NestedWalk::NestedWalk(const TableFormat& guest_format, const Walk& begun, const SecondStage& second)
    : guest_format_(guest_format), second_(second), guest_(begun) {
  ask_host();
}

bool NestedWalk::answer_for_host(const Translation& cached) {
  if (!permits(cached.flags, host_.access, {}) || !has(cached.flags, host_.needs)) return false;
  host_.leaf = cached;
  host_.step.kind = Step::Kind::leaf;
  take_hosts_answer();
  return true;
}

void NestedWalk::resume(u64 seen) {
  if (is_in_host_) {
    second_.format->resume(host_, seen);
    return take_hosts_answer();
  }
  guest_.step.address = guest_physical();  // An update goes to the same entry.
  guest_format_.resume(guest_, seen);
  ask_host();
}

/// The second stage takes every access for a user's. The guest's MXR has no say in it.
void NestedWalk::ask_host() {
  if (guest_.step.kind == Step::Kind::fault) return;
  const bool is_last = guest_.step.kind == Step::Kind::leaf;
  const bool usage_is_optional = second_.format->geometry().traits.usage_is_optional;
  const bool may_update = second_.may_update;
  const bool writes_table =
      guest_.step.kind == Step::Kind::update || (usage_is_optional && may_update && guest_.needs != PageFlags::none);
  const AccessKind table_access = writes_table ? AccessKind::store : AccessKind::load;
  const AccessKind kind = is_last ? guest_.access.kind : table_access;
  const PhysicalAddress address = is_last ? guest_.leaf.physical(guest_.access.address) : guest_.step.address;
  host_ = {};
  host_.stage = 2;
  host_.access = {VirtualAddress{address.value}, kind};
  host_.root = second_.root;
  host_.asid = second_.tag;
  host_.may_update = may_update;
  host_.checks_permission = guest_.checks_permission;
  if (guest_.needs != PageFlags::none && (may_update || !usage_is_optional))
    host_.needs = is_last ? guest_.needs : usage_for(kind);
  is_in_host_ = true;
  second_.format->begin(host_);
  is_host_walk_new_ = !host_.step.is_final();
}

/// An entry over both stages covers the smaller page, and allows what both do.
void NestedWalk::take_hosts_answer() {
  if (host_.step.kind != Step::Kind::leaf) return;
  is_in_host_ = false;
  const PhysicalAddress physical = host_.leaf.physical(host_.access.address);
  if (guest_.step.kind != Step::Kind::leaf) {
    guest_.step.address = physical;
    return;
  }
  Translation& leaf = guest_.leaf;
  const bool keeps_usage = host_.may_update || !second_.format->geometry().traits.usage_is_optional;
  if (host_.leaf.size.shift() < leaf.size.shift()) {
    leaf.splinter_of = static_cast<u8>(leaf.size.shift());
    leaf.size = host_.leaf.size;
  }
  leaf.page = leaf.size.base(guest_.access.address);
  leaf.frame = leaf.size.base(physical);
  leaf.flags &= host_.leaf.flags | PageFlags::user | PageFlags::global | flag_if(!keeps_usage, PageFlags::usage);
}

}  // namespace mmusim
