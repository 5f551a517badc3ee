#include <cosim/mmu/scenarios.h>

#include <mmusim/check/pmp_registers.h>

namespace mmusim::cosim {
namespace {

using Pmp = check::PmpRegisters;

void use_in_every_way(const Scene& scene, const Page& page, const check::Request& use) {
  RandomTables& tables = scene.tables;
  tables.ask(use);
  for (const AccessKind kind : {AccessKind::store, AccessKind::fetch, AccessKind::load})
    tables.ask(RandomTables::as(kind, use, page));
  if (page.space.hgatp && scene.shape.takes_hlvx)
    tables.ask(RandomTables::as(AccessKind::load, use, page)).request.via = check::Via::hlvx;
}

/// The data that comes with the error is the entry's own, so that a design which ignores the error goes on.
void memory_fails(const Scene& scene) {
  RandomTables& tables = scene.tables;
  const Page page = tables.map(tables.any_space(), tables.any_address(), 0);
  const check::Request use = tables.use_of(page);
  const Page failing = tables.place(page.space, page.address, static_cast<unsigned>(scene.turn % tables.levels()));
  tables.set(failing.entry, failing.word, true);
  tables.fence(page.space, {});
  use_in_every_way(scene, page, use);
  tables.set(failing.entry, failing.word);
  tables.fence(page.space, {});
  tables.ask(use);
}

/// What the address would be without its upper bit is a good page or table.
void entry_is_beyond_memory(const Scene& scene) {
  RandomTables& tables = scene.tables;
  if (tables.role() == Cast::Role::guest) return;
  const unsigned first = scene.shape.features.physical_bits;
  const auto position =
      static_cast<unsigned>(first + scene.turn / 2 % ((scene.shape.features.is_rv32 ? 34 : 56) - first));
  const Page page = tables.map(tables.any_space(), tables.any_address(), 0);
  Page spoilt = tables.place(page.space, page.address, scene.turn % 2 == 0 ? 0 : 1);
  const check::Request use = tables.use_of(page);
  tables.set(spoilt, spoilt.word | bit(position - 12 + pte::ppn_position));
  use_in_every_way(scene, page, use);
}

check::Request of_machine(const Scene& scene, check::Request request, check::Via via) {
  if (!scene.shape.has_machine_mode(request.access.kind)) request.access.kind = AccessKind::load;
  request.via = via;
  return request;
}

void set_pmp(const Scene& scene, const check::Space& space, std::initializer_list<check::SetPmp> changes) {
  for (const check::SetPmp& change : changes) scene.tables.add({change});
  scene.cast.host.fence({}, {});
  if (!scene.shape.has_two_stages()) return;
  scene.cast.second_stage.fence(space, {});
  if (space.hgatp) scene.cast.guest.fence(space, {});
}

/// A region with any rights lies over one of the walk's tables or over the page, or just beside it.
void pmp_denies(const Scene& scene) {
  RandomTables& tables = scene.tables;
  const bool is_unused = scene.shape.features.usage == check::UsageScheme::update && scene.random.chance(0.5);
  const u64 flags = scene.random.chance(0.3) ? any_flags(scene.random) : RandomTables::all_rights;
  Page page = tables.map_anywhere(flags & ~(is_unused ? pte::accessed | pte::dirty : 0));
  const check::Request use = tables.use_of(page);
  // Where both the leaf and PMP refuse, the leaf's fault comes first.
  if (scene.random.chance(0.2)) tables.set(page, page.word ^ pte::user);
  const auto level = static_cast<unsigned>(page.level + scene.random.below(tables.levels() - page.level));
  const PhysicalAddress inside = scene.turn % 2 == 0
                                     ? tables.locate(page.space, tables.target_of(page, use.access.address))
                                     : tables.place(page.space, page.address, level).entry;
  const u64 start = (PageSize{}.base(inside).value ^ (scene.random.chance(0.1) ? bit(12) : 0)) / 4;
  const u64 length = PageSize{}.bytes() / 4;
  const auto config =
      static_cast<u8>(scene.random.pick<u8>({0, Pmp::may_read, Pmp::may_execute, Pmp::may_read | Pmp::may_write,
                                             Pmp::may_read | Pmp::may_execute}) |
                      (scene.random.chance(0.3) ? Pmp::locked : 0));
  const check::SetPmp elsewhere{scene.shape.pmp_entries - 1, Pmp::open_to_all.config, Pmp::open_to_all.address};
  // The lowest entry that matches decides, so this one never does.
  if (scene.turn % 3 == 0) tables.add({check::SetPmp{2, Pmp::locked | Pmp::power_of_two, start | (length / 2 - 1)}});
  if (scene.turn / 2 % 2 == 0) {
    set_pmp(scene, page.space, {elsewhere, {0, static_cast<u8>(config | Pmp::power_of_two), start | (length / 2 - 1)}});
  } else {
    set_pmp(scene, page.space,
            {elsewhere, {0, 0, start}, {1, static_cast<u8>(config | Pmp::top_of_range), start + length}});
  }
  use_in_every_way(scene, page, use);
  if (scene.shape.data_has_machine_mode && inside.value <= low_bits(scene.shape.vaddr_port_bits - 1) &&
      (!scene.shape.features.is_rv32 || inside.value < bit(32)))
    tables.ask(of_machine(scene, scene.cast.host.any_request({}, VirtualAddress{inside.value}), check::Via::machine));
  set_pmp(scene, page.space, {Pmp::open_to_all, {1, 0, 0}, {2, 0, 0}});
}

/// The address is mapped, and is a physical one too.
void machine_mode(const Scene& scene) {
  RandomTables& tables = scene.tables;
  const u64 within = low_bits(std::min(scene.shape.features.physical_bits, tables.address_bits() - 1));
  const Page page = tables.map(tables.any_space(), VirtualAddress{scene.random.next() & within}, 0);
  tables.use(page);
  for (int count = 0; count < 4; ++count) {
    const check::Via via = scene.shape.has_mprv && count > 0 ? check::Via::mprv : check::Via::machine;
    tables.ask(of_machine(scene, tables.any_request(page.space, page.address), via));
  }
}

}  // namespace

std::vector<Scenario> cause_scenarios(const MmuShape& shape) {
  return {{"memory_fails", shape.hears_errors ? 1U : 0, memory_fails},
          {"entry_is_beyond_memory", shape.has_narrow_memory() ? 2U : 0, entry_is_beyond_memory},
          {"pmp_denies", shape.pmp_entries > 0 ? 4U : 0, pmp_denies},
          {"machine_mode", shape.data_has_machine_mode ? 1U : 0, machine_mode}};
}

}  // namespace mmusim::cosim
