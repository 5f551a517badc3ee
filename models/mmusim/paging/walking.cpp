#include <mmusim/paging/walking.h>

namespace mmusim {

/// The second stage takes every access for a user's. The guest's MXR has no say in it.
void SecondStage::begin_for(Walk& guest, Walk& host) const {
  const bool is_last = guest.step.kind == Step::Kind::leaf;
  const bool marks = guest.needs != PageFlags::none;
  const bool usage_is_optional = format->geometry().traits.usage_is_optional;
  const bool writes_table = guest.step.kind == Step::Kind::update || (usage_is_optional && may_update && marks);
  const AccessKind table_access = writes_table ? AccessKind::store : AccessKind::load;
  const AccessKind kind = is_last ? guest.access.kind : table_access;
  guest.guest_physical = is_last ? guest.leaf.physical(guest.access.address) : guest.step.address;

  host.stage = 2;
  remake(host.access, VirtualAddress{guest.guest_physical.value}, kind);
  host.root = root;
  host.asid = tag;
  host.may_update = may_update;
  host.rights = guest.rights.are_checked() ? plain_rights.of(host.access) : Rights();
  host.needs = flag_if(marks && (may_update || !usage_is_optional), is_last ? guest.needs : usage_for(kind));
  format->begin(host);
}

/// An entry over both stages covers the smaller page, and allows what both do.
void SecondStage::combine(Walk& guest, const Translation& hosts) const {
  Translation& leaf = guest.leaf;
  const bool keeps_usage = may_update || !format->geometry().traits.usage_is_optional;
  if (hosts.size.shift() < leaf.size.shift()) {
    leaf.splinter_of = static_cast<u8>(leaf.size.shift());
    leaf.size = hosts.size;
  }
  leaf.page = leaf.size.base(guest.access.address);
  leaf.frame = leaf.size.base(hosts.physical(VirtualAddress{guest.guest_physical.value}));
  leaf.flags &= hosts.flags | PageFlags::user | PageFlags::global | flag_if(!keeps_usage, PageFlags::usage);
  guest.host_page_size = hosts.size;
}

}  // namespace mmusim
