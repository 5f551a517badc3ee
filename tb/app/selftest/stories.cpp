#include <selftest/accesses.h>
#include <selftest/stories.h>

#include <array>

namespace mmusim::selftest {
namespace {

namespace pte = check::pte;
using cosim::RandomTables;

/// An MMU's ports see the two halves as two requests. Either page may refuse.
void crossing(const cosim::Stage& stage) {
  constexpr std::array lacking{u64{0}, pte::writable, pte::dirty, pte::accessed, pte::readable | pte::writable};
  RandomTables& tables = stage.tables;
  const VirtualAddress start = PageSize::from_shift(13).base(tables.any_address());
  RandomTables::Page lower = tables.map(tables.any_space(), start, 0);
  RandomTables::Page upper = tables.map(lower.space, start + PageSize{}.bytes(), 0);
  tables.set(upper, (upper.word & ~pte::user) | (lower.word & pte::user));
  RandomTables::Page& spoilt = stage.turn % 2 == 0 ? lower : upper;
  tables.set(spoilt, spoilt.word & ~lacking.at(stage.turn % lacking.size()));
  for (const AccessKind kind : {AccessKind::load, AccessKind::store}) {
    Access& access = tables.use(lower).request.access;
    access.address = start + crossing_offset;
    access.kind = kind;
  }
}

/// An address in RAM is its own translation while satp is Bare, though the core holds another for it.
void bare_in_ram(const cosim::Stage& stage) {
  RandomTables& tables = stage.tables;
  const VirtualAddress address{tables.any_frame(0).value};
  if (address.value >= bit(stage.shape.address_bits() - (stage.shape.features.is_rv32 ? 0 : 1))) return;
  const RandomTables::Page page = tables.map(tables.any_space(), address, 0);
  for (int count = 0; count < 2; ++count) {
    tables.use(page);
    tables.request({}, tables.any_address_in(page));
  }
}

}  // namespace

std::vector<cosim::Scenario> core_scenarios() {
  return {{"access_crosses_a_page", 3, crossing}, {"translation_off_in_ram", 1, bare_in_ram}};
}

}  // namespace mmusim::selftest
