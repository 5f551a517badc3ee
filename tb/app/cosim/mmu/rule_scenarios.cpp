#include <cosim/mmu/scenarios.h>

namespace mmusim::cosim {

u64 any_flags(Random& random) {
  const u64 rights = random.next() & (pte::readable | pte::writable | pte::executable);
  const u64 usage = (random.next() | random.next()) & (pte::accessed | pte::dirty);
  return rights | usage | ((rights & (pte::readable | pte::executable)) != 0 ? 0 : pte::readable);
}

namespace {

void any_permissions(const Scene& scene) {
  RandomTables& tables = scene.tables;
  Page page = tables.map_anywhere(any_flags(scene.random));
  if (tables.role() == RandomTables::Role::second_stage && scene.turn % 8 == 0) tables.set(page, page.word ^ pte::user);
  for (int count = 0; count < 6; ++count) tables.request(page.space, tables.any_address_in(page));
}

/// The same access, as SUM, MXR and the privilege change under it with no fence.
void status_changes(const Scene& scene) {
  const u64 rights = scene.turn % 2 == 0 ? RandomTables::all_rights : pte::executable | pte::accessed;
  Page page = scene.tables.map_anywhere(rights);
  scene.tables.set(page, page.word | pte::user);
  const VirtualAddress address = scene.tables.any_address_in(page);
  for (const AccessKind kind : {AccessKind::load, AccessKind::fetch}) {
    for (const unsigned bits : {7U, 3U, 2U, 1U, 6U, 4U, 3U}) {
      check::Request request = RandomTables::as(kind, scene.tables.use_of(page, address), page);
      request.access.privilege = (bits & 4) != 0 ? Privilege::user : Privilege::supervisor;
      request.sum = (bits & 2) != 0;
      request.mxr = (bits & 1) != 0;
      scene.tables.ask(request);
    }
  }
}

void load_then_store(const Scene& scene) {
  const u64 lacking = scene.turn % 2 == 0 ? pte::dirty : pte::dirty | pte::accessed;
  const Page page = scene.tables.map_anywhere(RandomTables::all_rights & ~lacking);
  const check::Request use = scene.tables.use_of(page);
  for (const AccessKind kind : {AccessKind::load, AccessKind::store, AccessKind::store})
    scene.tables.ask(RandomTables::as(kind, use, page));
}

struct Defect {
  unsigned level;
  u64 toggled;
};

/// Every way to spoil an entry by as little as can be.
Defect next_defect(const Scene& scene, bool of_leaf) {
  const check::Features& features = scene.shape.features;
  std::vector<Defect> all;
  for (unsigned level = of_leaf ? 0 : 1; level < scene.tables.levels(); ++level) {
    for (const u64 bits : of_leaf ? std::vector{pte::valid, pte::readable, pte::readable | pte::executable}
                                  : std::vector{pte::valid, pte::writable, pte::user, pte::accessed, pte::dirty}) {
      all.push_back({level, bits});
    }
    for (unsigned position = pte::reserved_position; !features.is_rv32 && position < 64; ++position)
      all.push_back({level, bit(position)});
    const unsigned misaligning = std::min(features.span_of(level).shift(), scene.tables.frame_bits()) - 12;
    for (unsigned position = 0; of_leaf && position < misaligning; ++position)
      all.push_back({level, bit(pte::ppn_position + position)});
  }
  return all[scene.turn % all.size()];
}

void malformed_leaf(const Scene& scene) {
  const Defect defect = next_defect(scene, true);
  // Where the design sets A and D, it must not set them here.
  const bool is_unused = scene.shape.features.usage == check::UsageScheme::update && scene.random.chance(0.5);
  Page page = scene.tables.place(scene.tables.any_space(), scene.tables.any_address(), defect.level);
  const u64 flags = RandomTables::all_rights & ~(is_unused ? pte::accessed | pte::dirty : 0);
  scene.tables.set(page, scene.tables.leaf(defect.level, flags) ^ defect.toggled);
  scene.tables.use(page);
  scene.tables.use(page, AccessKind::store);
}

/// The table below has a leaf for the page, so that a design which follows the pointer finds a translation.
void malformed_pointer(const Scene& scene) {
  RandomTables& tables = scene.tables;
  const Defect defect = next_defect(scene, false);
  Page above = tables.place(tables.any_space(), tables.any_address(), defect.level);
  tables.set(above, pte::pointing_to(tables.any_table()));
  const Page page = tables.map(above.space, above.address, above.level - 1);
  const std::array uses{tables.use_of(page), tables.use_of(page)};
  tables.set(above, above.word ^ defect.toggled);
  for (const check::Request& use : uses) tables.ask(use);
}

/// A design that goes on would most likely read one of these entries, whose frame is aligned for any level.
void pointer_at_last_level(const Scene& scene) {
  RandomTables& tables = scene.tables;
  Page page = tables.place(tables.any_space(), tables.any_address(), 0);
  const PhysicalAddress table = tables.any_table();
  tables.set(page, pte::pointing_to(table));
  for (const u64 address : {u64{0}, ~u64{0}, page.address.value}) {
    for (unsigned level = 0; level < tables.levels(); ++level) {
      tables.set(tables.entry_in(page.space, table, VirtualAddress{address}, level),
                 (tables.leaf(0) & pte::user) | pte::valid | RandomTables::all_rights);
    }
  }
  for (int count = 0; count < 2; ++count) tables.use(page);
}

void not_canonical(const Scene& scene) {
  const unsigned first = scene.tables.address_bits();
  if (first >= scene.shape.vaddr_port_bits) return;
  const u64 position = first + scene.turn % (scene.shape.vaddr_port_bits - first + 1);
  const u64 flipped = position < scene.shape.vaddr_port_bits ? bit(static_cast<unsigned>(position)) : ~low_bits(first);
  const Page page = scene.tables.map_anywhere();
  for (const u64 difference : {flipped, u64{0}, flipped})
    scene.tables.use(page).request.access.address.value ^= difference;
}

/// So that a comparator which ignores any one bit of the address is found out.
void neighbours(const Scene& scene) {
  RandomTables& tables = scene.tables;
  const auto position = static_cast<unsigned>(12 + scene.turn % (tables.address_bits() - 12));
  const unsigned highest = std::min((position - 12) / scene.shape.features.index_bits(), tables.levels() - 1);
  const auto level = static_cast<unsigned>(scene.random.below(highest + 1));
  const Page first = tables.map(tables.any_space(), tables.any_address(), level);
  const Page second = tables.map(first.space, tables.canonical(first.address.value ^ bit(position)), level);
  for (const Page& page : {first, second, first}) tables.use(page);
}

/// As a core translates eight bytes at offset 0xffc. Either part may fault.
void access_crosses_a_page(const Scene& scene) {
  RandomTables& tables = scene.tables;
  const VirtualAddress end = scene.shape.features.span_of(tables.any_level()).base(tables.any_address());
  const auto flags = [&](u64 part) {
    return scene.turn % 3 == part ? any_flags(scene.random) : RandomTables::all_rights;
  };
  const Page second = tables.map(tables.any_space(), end, 0, flags(0));
  const Page first = tables.map(second.space, tables.canonical(end.value - 4), 0, flags(1));
  tables.use_of(second, end);
  check::Request request = tables.use_of(first, first.address);
  tables.ask(request);
  request.access.address = end;
  tables.ask(request, 0);
}

/// The same page, as the stage is turned off and on again with no fence.
void bare(const Scene& scene) {
  RandomTables& tables = scene.tables;
  const bool is_second = tables.role() == RandomTables::Role::second_stage;
  const Page page = tables.map_anywhere();
  const check::Space off{{}, is_second ? std::optional(check::Satp{}) : page.space.hgatp};
  tables.use(page);
  const u64 within = low_bits(std::min(tables.frame_bits(), tables.address_bits() - 1));
  for (const u64 address : {page.address.value & within, scene.random.next() & within}) {
    tables.locate(page.space, PhysicalAddress{address});
    tables.request(off, VirtualAddress{address});
    // A change of hgatp's mode does need one.
    if (is_second) tables.fence(off, {});
  }
  tables.use(page);
  if (is_second) tables.fence(page.space, {});
}

}  // namespace

std::vector<Scenario> rule_scenarios(const MmuShape& shape) {
  return {{"any_permissions", 20, any_permissions},
          {"status_changes_with_no_fence", 2, status_changes},
          {"load_then_store", 2, load_then_store},
          {"malformed_leaf", 14, malformed_leaf},
          {"malformed_pointer", 6, malformed_pointer},
          {"pointer_at_last_level", 1, pointer_at_last_level},
          {"address_not_canonical", shape.sees_upper_bits() ? 3U : 0, not_canonical},
          {"addresses_one_bit_apart", 6, neighbours},
          {"access_crosses_a_page", 1, access_crosses_a_page},
          {"translation_off", 1, bare}};
}

}  // namespace mmusim::cosim
