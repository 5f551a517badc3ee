#include <selftest/accesses.h>
#include <selftest/stories.h>

#include <array>

namespace mmusim::selftest {
namespace {

namespace pte = check::pte;
using cosim::RandomTables;

/// An MMU's ports see the two halves as two requests. Either page may refuse.
void crossing(const cosim::Scene& scene) {
  constexpr std::array lacking{u64{0}, pte::writable, pte::dirty, pte::accessed, pte::readable | pte::writable};
  RandomTables& tables = scene.tables;
  const VirtualAddress start = PageSize::from_shift(13).base(tables.any_address());
  cosim::Page lower = tables.map(tables.any_space(), start, 0);
  cosim::Page upper = tables.map(lower.space, start + PageSize{}.bytes(), 0);
  tables.set(upper, (upper.word & ~pte::user) | (lower.word & pte::user));
  cosim::Page& spoilt = scene.turn % 2 == 0 ? lower : upper;
  tables.set(spoilt, spoilt.word & ~lacking.at(scene.turn % lacking.size()));
  for (const AccessKind kind : {AccessKind::load, AccessKind::store}) {
    Access& access = tables.use(lower).request.access;
    access.address = start + crossing_offset;
    access.kind = kind;
  }
}

/// An address in RAM is its own translation while satp is Bare, though the core holds another for it.
void bare_in_ram(const cosim::Scene& scene) {
  RandomTables& tables = scene.tables;
  const VirtualAddress address{tables.any_frame(0).value};
  if (tables.canonical(address.value) != address) return;
  const cosim::Page page = tables.map(tables.any_space(), address, 0);
  for (int count = 0; count < 2; ++count) {
    tables.use(page);
    tables.request({}, tables.any_address_in(page));
  }
}

}  // namespace

std::vector<cosim::Scenario> scenarios_for_software(const cosim::MmuShape& shape) {
  std::vector<cosim::Scenario> all{{"word_lies_in_two_pages", 3, crossing}, {"translation_off_in_ram", 1, bare_in_ram}};
  for (const auto family :
       {cosim::rule_scenarios, cosim::refusal_scenarios, cosim::change_scenarios, cosim::cause_scenarios}) {
    for (const cosim::Scenario& scenario : family(shape)) all.push_back(scenario);
  }
  return all;
}

}  // namespace mmusim::selftest
