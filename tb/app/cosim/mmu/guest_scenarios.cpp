#include <cosim/mmu/scenarios.h>

namespace mmusim::cosim {
namespace {

/// The second stage's leaf under one of a guest's addresses.
Page leaf_under(const Scene& scene, const Page& page, VirtualAddress address) {
  return scene.cast.under_guest.back(*page.space.hgatp, scene.tables.target_of(page, address));
}

/// The same for a table of its own, above a leaf of the last level.
Page leaf_under_table(const Scene& scene, const Page& page) {
  const Page pointer = scene.tables.place(page.space, page.address, 1);
  return scene.cast.under_guest.back(*page.space.hgatp, pte::target(pointer.word));
}

/// In an address space of its own, so that what is spoilt under it harms no other scenario.
Page map_apart(const Scene& scene, unsigned level, u64 flags = RandomTables::all_rights) {
  RandomTables& tables = scene.tables;
  return tables.map(tables.new_space(tables.any_id()), tables.any_address(), level, flags);
}

u64 with_flags(u64 word, u64 flags) { return (word & ~RandomTables::all_rights) | flags; }

/// Other pages may have used the entry before.
void change_below(const Scene& scene, Page& below, u64 word) {
  scene.cast.under_guest.set(below, word);
  scene.cast.under_guest.fence(below.space, {below.address, std::nullopt});
}

void ask_in_many_ways(const Scene& scene, const Page& page) {
  for (int count = 0; count < 6; ++count) {
    scene.tables.ask(count % 3 == 2 ? scene.tables.any_request(page.space, page.address)
                                    : scene.tables.use_of(page, page.address));
  }
}

void permissions_of_both_stages(const Scene& scene) {
  const Page page = scene.tables.map_anywhere(scene.turn % 2 == 0 ? RandomTables::all_rights : any_flags(scene.random));
  Page below = leaf_under(scene, page, page.address);
  const u64 before = below.word;
  change_below(scene, below, with_flags(before, any_flags(scene.random)) ^ (scene.turn % 7 == 0 ? pte::user : 0));
  ask_in_many_ways(scene, page);
  change_below(scene, below, before);
}

/// A table is read as by a load, and updated as by a store, whatever the access. The cause is still the access's.
void table_is_refused(const Scene& scene) {
  const bool is_unused = scene.shape.features.usage == check::UsageScheme::update && scene.random.chance(0.5);
  const Page page = map_apart(scene, 0, RandomTables::all_rights & ~(is_unused ? pte::accessed | pte::dirty : 0));
  leaf_under(scene, page, page.address);
  Page below = leaf_under_table(scene, page);
  const u64 before = below.word;
  constexpr std::array lacking{pte::valid,
                               pte::readable | pte::writable,
                               pte::executable | pte::writable,
                               pte::user,
                               pte::accessed,
                               pte::dirty,
                               pte::writable,
                               pte::executable};
  change_below(scene, below, (before | RandomTables::all_rights) & ~lacking.at(scene.turn % lacking.size()));
  scene.tables.fence(page.space, {});
  ask_in_many_ways(scene, page);
  change_below(scene, below, before);
}

/// A page that can only be run may be read by HLVX, and that must not open it to the load that follows.
void hlvx_then_load(const Scene& scene) {
  constexpr u64 only_run = pte::executable | pte::accessed;
  constexpr u64 only_read = pte::readable | pte::accessed;
  constexpr std::array<std::pair<u64, u64>, 5> cases{{{only_run, only_run},
                                                      {only_run | only_read, only_run},
                                                      {only_run, only_run | only_read},
                                                      {only_read, only_run | only_read},
                                                      {only_run | only_read, only_read}}};
  const auto [own, second] = cases.at(scene.turn % cases.size());
  const Page page = map_apart(scene, 0, own);
  Page below = leaf_under(scene, page, page.address);
  Page table = leaf_under_table(scene, page);
  const std::array before{below.word, table.word};
  change_below(scene, below, with_flags(below.word, second));
  if (scene.turn % 2 == 0) change_below(scene, table, table.word & ~pte::executable);
  check::Request load = RandomTables::as(AccessKind::load, scene.tables.use_of(page, page.address), page);
  load.mxr = load.guest_mxr = false;
  for (int count = 0; count < 3; ++count) {
    load.via = (count % 2 == 0) == (scene.turn % 3 != 0) ? check::Via::hlvx : check::Via::hlv;
    scene.tables.ask(load);
  }
  change_below(scene, table, before[1]);
  change_below(scene, below, before[0]);
}

/// A pointer or a leaf names an address that the second stage does not reach.
void guest_address_is_too_wide(const Scene& scene) {
  RandomTables& tables = scene.tables;
  const Page page = tables.map(tables.any_space(), tables.any_address(), 0);
  const std::array uses{tables.use_of(page), tables.use_of(page), tables.use_of(page)};
  Page spoilt = tables.place(page.space, page.address, scene.turn % 2 == 0 ? 0 : 1);
  const auto position = static_cast<unsigned>(tables.frame_bits() + scene.turn / 2 % (56 - tables.frame_bits()));
  tables.set(spoilt, spoilt.word | bit(position - 12 + pte::ppn_position));
  tables.fence(page.space, {});
  for (const check::Request& use : uses) tables.ask(use);
}

/// HFENCE.GVMA names a guest's physical address, which a TLB over both stages may not have kept.
void second_stage_changes(const Scene& scene) {
  RandomTables& below = scene.cast.under_guest;
  const bool is_of_table = scene.turn % 5 == 0;
  const Page page = is_of_table ? map_apart(scene, 0) : scene.tables.map_anywhere();
  const check::Request use = scene.tables.ask(scene.tables.use_of(page, page.address)).request;
  Page changed = is_of_table ? leaf_under_table(scene, page) : leaf_under(scene, page, page.address);
  const u64 before = changed.word;
  below.set(changed, scene.random.chance(0.7) ? below.moved(changed) : before & ~pte::valid);
  below.fence(changed.space, fence_for({scene.shape, scene.random, scene.cast, below, 0}, changed, scene.turn));
  if (is_of_table) scene.tables.fence(page.space, {});
  scene.tables.ask(use);
  change_below(scene, changed, before);
}

/// The same ASID and address in two guests. G reaches no further than its own.
void guests_one_bit_apart(const Scene& scene) {
  RandomTables& tables = scene.tables;
  const u64 flags = RandomTables::all_rights | (scene.turn % 3 == 0 ? pte::global : 0);
  Page first = map_apart(scene, tables.any_level(), flags);
  const auto vmid = static_cast<Asid>(raw(first.space.vmid()) ^ u64{1} << scene.turn % scene.shape.vmid_bits);
  const check::Space other = tables.new_space(first.space.satp.asid, scene.cast.under_guest.new_space(vmid).hgatp);
  const Page second = tables.map(other, first.address, first.level, flags);
  const AccessKind kind = scene.random.pick({AccessKind::load, AccessKind::fetch});
  const auto use = [&](const Page& page) {
    tables.ask(RandomTables::as(kind, tables.use_of(page, page.address), page));
  };
  for (const Page& page : {first, second, first, second}) use(page);
  tables.set(first, tables.moved(first));
  tables.fence(first.space, fence_for(scene, first, scene.random.next()));
  use(first);
  tables.fence(other, {});
}

/// The same ASID and address in the host, in a guest, and in that guest with its own stage off.
void host_and_guest_share_an_address(const Scene& scene) {
  RandomTables& guest = scene.cast.guest;
  RandomTables& host = scene.cast.host;
  const u64 flags = RandomTables::all_rights | (scene.turn % 3 == 0 ? pte::global : 0);
  const Asid asid = scene.turn % 2 == 0 ? Asid{} : guest.any_id();
  const VirtualAddress address{scene.random.next() & low_bits(std::min(guest.address_bits(), guest.frame_bits()) - 1)};
  Page guests = guest.map(guest.new_space(asid), address, 0, flags);
  Page hosts = host.map(host.new_space(asid), address, 0, flags);
  guest.locate(guests.space, PhysicalAddress{address.value});
  const AccessKind kind = scene.random.pick({AccessKind::load, AccessKind::fetch});
  const check::Request of_host = RandomTables::as(kind, host.use_of(hosts), hosts);
  const check::Request of_guest = RandomTables::as(kind, guest.use_of(guests), guests);
  check::Request unpaged = of_guest;
  unpaged.space.satp = {};
  for (const check::Request& request : {of_host, of_guest, unpaged, of_host, of_guest}) host.ask(request);
  // Each fence comes while the other's registers were used last.
  host.set(hosts, hosts.word & ~pte::valid);
  host.fence(hosts.space, {address, std::nullopt});
  host.ask(of_host);
  guest.set(guests, guests.word & ~pte::valid);
  guest.fence(guests.space, {address, std::nullopt});
  guest.ask(of_guest);
}

/// The guest's tables are then the host's kind, in the host's memory.
void second_stage_is_off(const Scene& scene) {
  const Page page = scene.cast.host.map_anywhere(any_flags(scene.random));
  const check::Space space{page.space.satp, check::Satp{}};
  const auto ask = [&] { scene.cast.host.use(page).request.space = space; };
  for (int round = 0; round < 2; ++round) {
    ask();
    ask();
    scene.cast.under_guest.fence(space, {});
    scene.cast.guest.fence(space, {});
  }
}

}  // namespace

std::vector<Scenario> guest_scenarios(const MmuShape& shape) {
  const bool can_be_too_wide = !shape.features.is_rv32 && shape.host_levels < 5;
  std::vector<Scenario> all{{"permissions_of_both_stages", 6, permissions_of_both_stages, true},
                            {"guests_table_is_refused", 3, table_is_refused, true},
                            {"hlvx_then_load", shape.takes_hlvx ? 2U : 0, hlvx_then_load, true},
                            {"guests_address_is_too_wide", can_be_too_wide ? 1U : 0, guest_address_is_too_wide, true},
                            {"second_stage_changes", 4, second_stage_changes, true},
                            {"guests_one_bit_apart", shape.vmid_bits > 0 ? 1U : 0, guests_one_bit_apart, true},
                            {"host_and_guest_share_an_address", 1, host_and_guest_share_an_address, true},
                            {"second_stage_is_off", 1, second_stage_is_off, true}};
  for (Scenario& scenario : all) scenario.per_round = shape.has_two_stages() ? scenario.per_round : 0;
  return all;
}

}  // namespace mmusim::cosim
