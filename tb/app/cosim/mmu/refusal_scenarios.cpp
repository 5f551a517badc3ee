#include <cosim/mmu/scenarios.h>

namespace mmusim::cosim {
namespace {

constexpr std::array every_kind{AccessKind::load, AccessKind::fetch, AccessKind::store};

/// An invalid entry may be kept, but its G bit means nothing.
void invalid_entry_has_g_set(const Scene& scene) {
  RandomTables& tables = scene.tables;
  if (tables.id_bits() == 0) return;
  const Asid id = tables.any_id();
  const check::Space own = tables.new_space(id);
  const check::Space other = tables.new_space(static_cast<Asid>(raw(id) ^ 1U));
  Page absent = tables.place(own, tables.any_address(), static_cast<unsigned>(scene.turn % tables.levels()));
  tables.set(absent, (tables.leaf(absent.level) | pte::global) & ~pte::valid);
  const Page present = tables.map(other, absent.address, absent.level);
  const check::Request use = tables.use_of(present, present.address);
  check::Request in_vain = use;
  in_vain.space = own;
  for (const check::Request& request : {in_vain, use}) tables.ask(request);
}

/// As Linux maps a huge page, with a fence of its address alone.
void invalid_entry_becomes_a_leaf(const Scene& scene) {
  RandomTables& tables = scene.tables;
  const auto level = static_cast<unsigned>(scene.turn / 2 % tables.levels());
  Page page = tables.place(tables.any_space(), tables.any_address(), level);
  if (page.word != 0) return;
  tables.request(page.space, page.address);
  tables.set(page, tables.leaf(level));
  tables.fence(page.space, fence_for(scene, page, 1 + scene.turn % 2));
  tables.ask(tables.use_of(page, page.address));
}

/// Neither a TLB nor a walk cache may take what the walker has refused, for any port.
void refusal_is_asked_again(const Scene& scene) {
  RandomTables& tables = scene.tables;
  const Page page = tables.map(tables.any_space(), tables.any_address(), scene.turn % 2 == 0 ? 0 : tables.any_level());
  const Page beside = tables.map(
      page.space, tables.canonical(page.address.value ^ scene.shape.features.span_of(page.level).bytes()), page.level);
  const std::array uses{tables.use_of(page), tables.use_of(beside)};
  const auto above = static_cast<unsigned>(page.level + scene.random.below(tables.levels() - page.level));
  Page spoilt = tables.place(page.space, page.address, above);
  const u64 of_leaf = scene.random.pick({pte::readable, pte::accessed, pte::valid, bit(pte::ppn_position)});
  const u64 of_pointer = scene.random.pick({pte::accessed, pte::dirty, pte::user, pte::writable});
  const bool is_reserved = !scene.shape.features.is_rv32 && scene.turn % 5 == 0;
  tables.set(spoilt, spoilt.word ^ (is_reserved           ? bit(pte::reserved_position)
                                    : above == page.level ? of_leaf
                                                          : of_pointer));
  for (const AccessKind kind : every_kind) tables.ask(RandomTables::as(kind, uses[0], page));
  tables.ask(uses[1]);
}

/// One kind of access brings a page in, and another that the page denies finds it in the second level: at once if
/// they have first levels of their own, and otherwise after other pages have taken its place.
void second_level_answers(const Scene& scene) {
  RandomTables& tables = scene.tables;
  struct Case {
    u64 lacking;
    AccessKind allowed;
    AccessKind denied;
  };
  constexpr std::array<Case, 4> cases{{{pte::executable, AccessKind::load, AccessKind::fetch},
                                       {pte::readable | pte::writable, AccessKind::fetch, AccessKind::load},
                                       {pte::writable, AccessKind::fetch, AccessKind::store},
                                       {pte::dirty, AccessKind::load, AccessKind::store}}};
  const auto [lacking, allowed, denied] = cases.at(scene.turn % cases.size());
  const Page page = tables.map(tables.any_space(), tables.any_address(), 0, RandomTables::all_rights & ~lacking);
  check::Request use = tables.use_of(page);
  use.mxr = use.guest_mxr = false;
  tables.ask(RandomTables::as(allowed, use, page));
  for (u64 index = 1; scene.turn % 5 == 0 && index <= std::min(scene.shape.entries, 64U); ++index)
    tables.use(tables.map(page.space, VirtualAddress{page.address.value ^ index << 12}, 0), allowed);
  tables.ask(RandomTables::as(denied, use, page));
}

/// A walker that prefetches may set A in these, and never D.
void neighbours_are_unused(const Scene& scene) {
  RandomTables& tables = scene.tables;
  const check::Space space = tables.any_space();
  const VirtualAddress start = PageSize::from_shift(14).base(tables.any_address());
  std::vector<Page> pages;
  for (u64 index = 0; index < 4; ++index)
    pages.push_back(
        tables.map(space, start + (index << 12), 0, RandomTables::all_rights & ~(pte::accessed | pte::dirty)));
  tables.use(pages[1], AccessKind::store);
  for (const unsigned index : {2, 0, 3}) tables.use(pages[index]);
}

}  // namespace

std::vector<Scenario> refusal_scenarios(const MmuShape& shape) {
  return {{"invalid_entry_has_g_set", shape.asid_bits > 0 ? 1U : 0, invalid_entry_has_g_set},
          {"invalid_entry_becomes_a_leaf", 2, invalid_entry_becomes_a_leaf},
          {"refusal_is_asked_again", 3, refusal_is_asked_again},
          {"second_level_answers", 1, second_level_answers},
          {"neighbours_are_unused", 1, neighbours_are_unused}};
}

}  // namespace mmusim::cosim
