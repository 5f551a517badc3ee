#include <cosim/mmu/scenarios.h>

#include <algorithm>

namespace mmusim::cosim {

Invalidation fence_for(const Scene& scene, const Page& page, u64 kind) {
  Invalidation fence;
  if (kind % 4 != 0) fence.address = scene.tables.any_address_in(page);
  if (kind % 4 >= 2 && !scene.tables.is_global(page)) fence.asid = scene.tables.id_of(page.space);
  if (kind % 4 == 3 && fence.asid) fence.address.reset();
  return fence;
}

namespace {

void leaf_changes(const Scene& scene) {
  RandomTables& tables = scene.tables;
  Page page = tables.map_anywhere(RandomTables::all_rights | (scene.turn / 4 % 3 == 0 ? pte::global : 0));
  const VirtualAddress address = tables.any_address_in(page);
  const u64 good = page.word;
  const std::array<u64, 4> others{tables.moved(page), tables.moved(page), good & ~pte::valid,
                                  good & ~scene.random.pick({pte::accessed, pte::dirty, pte::writable})};
  u64 after = others.at(scene.random.below(others.size()));
  if (scene.random.chance(0.15)) tables.set(page, std::exchange(after, good));
  const check::Request first = tables.ask(tables.use_of(page, address)).request;
  if (scene.random.chance(0.3)) tables.use(tables.map(page.space, tables.any_address(), 0));
  tables.set(page, after);
  if (scene.random.chance(0.2)) tables.use(page);
  if (tables.id_bits() > 1 && scene.random.chance(0.5)) tables.request(tables.any_space(), tables.any_address());
  tables.fence(page.space, fence_for(scene, page, scene.turn));
  // Fetches may have a TLB of their own.
  const AccessKind kind =
      first.access.kind == AccessKind::fetch || after == good ? first.access.kind : AccessKind::store;
  tables.ask(RandomTables::as(kind, tables.use_of(page, address), page));
}

/// As `leaf_changes`, at the places where designs have lost fences.
void fence_inside_superpage(const Scene& scene) {
  RandomTables& tables = scene.tables;
  const auto level = static_cast<unsigned>(1 + scene.turn % (tables.levels() - 1));
  Page page = tables.map(tables.any_space(), tables.any_address(), level);
  const check::Request use = tables.use(page).request;
  tables.set(page, tables.moved(page));
  tables.use_of(page, use.access.address);
  tables.fence(page.space, fence_for(scene, page, 1 + scene.random.below(2)));
  tables.ask(use);
}

void fence_of_upper_half_or_zero(const Scene& scene) {
  RandomTables& tables = scene.tables;
  const u64 address = scene.turn % 2 == 0 ? scene.random.next() | bit(tables.address_bits() - 1) : 0;
  Page page = tables.map(tables.any_space(), tables.canonical(address), 0);
  tables.fence(page.space, {});  // Address zero has been used before.
  const check::Request use = tables.use(page).request;
  tables.set(page, tables.moved(page));
  tables.use_of(page);
  tables.fence(page.space,
               {page.address, scene.random.chance(0.5) ? std::optional(tables.id_of(page.space)) : std::nullopt});
  tables.ask(use);
}

void pointer_changes(const Scene& scene) {
  RandomTables& tables = scene.tables;
  const Page page = tables.map(tables.any_space(), tables.any_address(), 0);
  tables.use(page);
  const auto level = static_cast<unsigned>(1 + scene.turn % (tables.levels() - 1));
  tables.set(tables.place(page.space, page.address, level).entry, 0);
  const Page replaced = scene.random.chance(0.7) ? tables.map(page.space, page.address, 0) : page;
  tables.fence(page.space, fence_for(scene, page, scene.random.pick({0, 3, 3})));
  tables.use(replaced);
}

/// So that a comparator which ignores any one bit of the ASID is found out.
void asids_one_bit_apart(const Scene& scene) {
  RandomTables& tables = scene.tables;
  if (tables.id_bits() == 0) return;
  const Asid id = tables.any_id();
  const check::Space one = tables.new_space(id);
  const check::Space other = tables.new_space(static_cast<Asid>(raw(id) ^ u64{1} << scene.turn % tables.id_bits()));
  Page first = tables.map(one, tables.any_address(), tables.any_level());
  const Page second = tables.map(other, first.address, first.level);
  const VirtualAddress address = tables.any_address_in(first);
  for (const Page& page : {first, second, first, second}) tables.ask(tables.use_of(page, address));
  // A fence names its own ASID, and not the one that is running.
  tables.set(first, tables.moved(first));
  tables.fence(one, fence_for(scene, first, 2 + scene.random.below(2)));
  tables.ask(tables.use_of(first, address));
}

void asid_is_reused(const Scene& scene) {
  RandomTables& tables = scene.tables;
  const Page before = tables.map_anywhere();
  tables.ask(tables.use_of(before, before.address));
  const Page after = tables.map(tables.new_space(tables.id_of(before.space)), before.address, before.level);
  tables.ask(tables.use_of(after, before.address));
}

/// G is in the leaf, or in a pointer above it.
void global_page(const Scene& scene) {
  RandomTables& tables = scene.tables;
  const bool by_pointer = scene.turn % 2 == 0;
  Page page = tables.map(tables.any_space(), tables.any_address(), 0,
                         RandomTables::all_rights | (by_pointer ? 0 : pte::global));
  Page root = tables.place(page.space, page.address, tables.levels() - 1);
  if (by_pointer) tables.set(root, root.word | pte::global);
  Page shared = page;
  shared.space = tables.new_space(tables.any_id());
  tables.set(tables.place(shared.space, page.address, root.level).entry, root.word);
  for (const Page& used : {page, shared}) tables.use(used);
  tables.set(page, tables.moved(page));
  tables.fence(page.space, {page.address, std::nullopt});
  for (const Page& used : {shared, page}) tables.use(used);
}

/// With no fence, both may be held. Either is right, but a mixture is not, and one fence must remove both.
void small_and_huge_overlap(const Scene& scene) {
  RandomTables& tables = scene.tables;
  const Page small = tables.map(tables.any_space(), tables.any_address(), 0);
  const AccessKind kind = tables.use(small).request.access.kind;
  Page huge = tables.place(small.space, small.address, 1);
  tables.set(huge, (tables.leaf(1) & ~pte::user) | (small.word & pte::user));
  // Only where the pointer is no longer remembered does the huge page come in.
  if (scene.turn % 4 >= 2) tables.fence(small.space, {tables.canonical(small.address.value ^ bit(12)), std::nullopt});
  for (const Page& page : {huge, small, huge}) tables.use(page, kind);
  for (const PhysicalAddress entry : {huge.entry, small.entry}) tables.set(entry, 0);
  tables.fence(small.space, fence_for(scene, small, 1 + scene.turn % 2));
  tables.use(small, kind);
}

/// A page is held for one ASID, and then another ASID brings it in as global.
void page_is_held_twice(const Scene& scene) {
  RandomTables& tables = scene.tables;
  if (tables.id_bits() == 0) return;
  Page own = tables.map_anywhere();
  const AccessKind kind = tables.use(own).request.access.kind;
  const check::Space other = tables.new_space(static_cast<Asid>(raw(tables.id_of(own.space)) ^ 1U));
  Page global = tables.place(other, own.address, own.level);
  tables.set(global, tables.moved(own) | pte::global);
  for (const Page& page : {global, own}) tables.use(page, kind);
  for (const PhysicalAddress entry : {own.entry, global.entry}) tables.set(entry, 0);
  tables.fence(own.space, {own.address, std::nullopt});
  for (const Page& page : {own, global}) tables.use(page, kind);
}

/// So that a fence meets every entry of the TLB.
void tlb_overflows(const Scene& scene) {
  RandomTables& tables = scene.tables;
  const check::Space space = tables.any_space();
  const VirtualAddress start = scene.shape.features.span_of(1).base(tables.any_address());
  std::vector<Page> pages;
  for (u64 index = 0; index < std::min(scene.shape.entries + 4, 300U); ++index)
    tables.use(pages.emplace_back(tables.map(space, start + (index << 12), 0)));
  const bool is_wide = scene.turn % 4 == 0 || scene.turn % 4 == 3;
  for (Page& page : pages) {
    tables.set(page, tables.moved(page));
    if (!is_wide || &page == &pages.back()) tables.fence(space, fence_for(scene, page, scene.turn));
  }
  std::for_each(pages.rbegin(), pages.rend(), [&](const Page& page) { tables.use(page); });
}

/// Changes, fences and requests among the latest pages, with no plan.
void anything(const Scene& scene) {
  RandomTables& tables = scene.tables;
  tables.map_anywhere();
  for (int count = 0; count < 24; ++count) {
    const Page page = tables.recent()[scene.random.below(tables.recent().size())];
    const u64 choice = scene.random.below(8);
    if (choice == 0)
      tables.set(page.entry, tables.leaf(page.level, (scene.random.next() | scene.random.next()) & 0xff));
    if (choice == 1) tables.fence(page.space, fence_for(scene, page, 1 + scene.random.below(3)));
    if (choice == 2) tables.request(tables.any_space(), page.address);
    if (choice > 2) tables.use(page);
  }
}

}  // namespace

std::vector<Scenario> change_scenarios(const MmuShape& shape) {
  const bool has_asids = shape.asid_bits > 0;
  return {{"leaf_changes", 16, leaf_changes},
          {"fence_inside_a_superpage", 2, fence_inside_superpage},
          {"fence_of_upper_half_or_zero", 2, fence_of_upper_half_or_zero},
          {"pointer_changes", 3, pointer_changes},
          {"asids_one_bit_apart", has_asids ? 3U : 0, asids_one_bit_apart},
          {"asid_is_reused", 1, asid_is_reused},
          {"global_page", has_asids ? 2U : 0, global_page},
          {"small_and_huge_overlap", 2, small_and_huge_overlap},
          {"page_is_held_twice", has_asids ? 1U : 0, page_is_held_twice},
          {"tlb_overflows", 1, tlb_overflows},
          {"anything", 2, anything}};
}

}  // namespace mmusim::cosim
