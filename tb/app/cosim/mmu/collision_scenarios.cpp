#include <cosim/mmu/scenarios.h>

namespace mmusim::cosim {
namespace {

/// Most designs answer a hit within the first of these, and walk for the rest.
u32 any_gap(Random& random) { return static_cast<u32>(random.below(random.pick({2, 4, 16}))); }

/// So that it can be asked while `first` waits.
check::Request under_registers_of(const check::Request& first, check::Request request) {
  request.mxr = first.mxr;
  if (request.space.hgatp.has_value() == first.space.hgatp.has_value())
    std::tie(request.sum, request.guest_mxr) = std::pair(first.sum, first.guest_mxr);
  if (request.via == check::Via::mprv) request.via = check::Via::plain;
  return request;
}

/// Hits, walks and faults, on a few pages.
std::vector<check::Request> any_crowd(const Scene& scene, const std::vector<Page>& pages) {
  RandomTables& tables = scene.tables;
  std::vector<check::Request> crowd;
  for (int count = 0; count < 8; ++count) {
    const Page& page = pages[scene.random.below(pages.size())];
    check::Request request =
        scene.random.chance(0.7) ? tables.use_of(page, page.address) : tables.any_request(page.space, page.address);
    const bool has_upper_bits = scene.shape.sees_upper_bits() && tables.address_bits() < scene.shape.vaddr_port_bits;
    if (has_upper_bits && scene.random.chance(0.1)) request.access.address.value ^= bit(tables.address_bits());
    crowd.push_back(under_registers_of(crowd.empty() ? request : crowd[0], request));
  }
  return crowd;
}

std::vector<Page> any_pages(const Scene& scene) {
  RandomTables& tables = scene.tables;
  const check::Space space = tables.any_space();
  std::vector<Page> pages;
  for (int count = 0; count < 4; ++count) {
    const u64 flags = scene.random.chance(0.6) ? RandomTables::all_rights : any_flags(scene.random);
    pages.push_back(tables.map(space, tables.any_address(), tables.any_level(), flags));
    if (scene.random.chance(0.3)) tables.ask(tables.use_of(pages.back(), pages.back().address));
  }
  return pages;
}

void requests_collide(const Scene& scene) {
  const std::vector<check::Request> crowd = any_crowd(scene, any_pages(scene));
  scene.tables.ask(crowd[0]);
  for (std::size_t index = 1; index < crowd.size(); ++index) scene.tables.ask(crowd[index], any_gap(scene.random));
}

/// The host's accesses, and its own HLVs at the same address, in consecutive cycles.
void host_and_guest_collide(const Scene& scene) {
  Cast& cast = scene.cast;
  const Page guests = cast.guest.map_anywhere();
  const Page hosts = cast.host.map(cast.host.any_space(), guests.address, guests.level);
  const check::Request of_host = under_registers_of({}, cast.host.use_of(hosts, guests.address));
  check::Request of_guest = under_registers_of(of_host, cast.guest.use_of(guests, guests.address));
  of_guest = RandomTables::as(scene.random.pick({AccessKind::load, AccessKind::store}), of_guest, guests);
  of_guest.via = check::Via::hlv;
  for (const check::Request& request : {of_host, of_guest}) cast.host.ask(request);
  if (scene.turn % 2 == 0) cast.host.fence(hosts.space, {});
  for (const check::Request& request : {of_guest, of_host, of_guest, of_host})
    cast.host.ask(request, scene.random.chance(0.7) ? 0 : any_gap(scene.random));
}

/// The host's fetch walks while its HLV misses. The guest must not then find the host's page at the fetch's address.
void fetch_meets_hlv(const Scene& scene) {
  Cast& cast = scene.cast;
  const Page code = cast.host.map(cast.host.any_space(), cast.host.any_address(), 0);
  const Page data = cast.guest.map_anywhere();
  const Page alias = cast.guest.map(data.space, code.address, 0);
  const check::Request fetch = RandomTables::as(AccessKind::fetch, cast.host.use_of(code, code.address), code);
  const auto by_hlv = [&](const Page& page) {
    check::Request load = RandomTables::as(AccessKind::load, cast.guest.use_of(page, page.address), page);
    load.mxr = fetch.mxr;
    load.via = check::Via::hlv;
    return load;
  };
  const std::array loads{by_hlv(data), by_hlv(alias)};
  // This sets the guest's registers, so that the fetch need not be waited for.
  cast.guest.ask(loads[0]).request.access.address = cast.guest.any_address();
  cast.host.ask(fetch).delays = slow_delays + scene.turn;
  cast.guest.ask(loads[0], static_cast<u32>(scene.turn % 6)).delays = slow_delays + scene.turn;
  cast.guest.ask(loads[1]);
}

/// What memory still owes for the first must not be taken for the second, nor enter the TLB after a fence.
void abort_meets_walk(const Scene& scene) {
  RandomTables& tables = scene.tables;
  Page first = tables.map_anywhere();
  const Page second = tables.map(first.space, tables.any_address(), tables.any_level());
  const bool of_fetches = scene.shape.can_abort(true) && (!scene.shape.can_abort(false) || scene.turn % 3 == 0);
  const AccessKind kind = of_fetches ? AccessKind::fetch : scene.random.pick({AccessKind::load, AccessKind::store});
  const check::Request dropped = RandomTables::as(kind, tables.use_of(first), first);
  const check::Request next = under_registers_of(dropped, tables.use_of(second));
  if (scene.random.chance(0.4)) tables.set(first, first.word & ~pte::valid);
  tables.ask(dropped).delays = scene.random.below(2 * slow_delays);
  const u64 longest = tables.role() == Cast::Role::guest ? 47 : 11;
  tables.add({check::Abort{of_fetches}, static_cast<u32>(1 + scene.turn % longest)});
  // A second may come while the first is still being waited out.
  if (scene.random.chance(0.4)) tables.add({check::Abort{of_fetches}, static_cast<u32>(scene.random.below(2))});
  if (scene.turn % 4 != 0) {
    tables.ask(next, any_gap(scene.random));
  } else if (scene.shape.can_be_raced()) {
    tables.set(first, tables.moved(first));
    tables.fence(first.space, fence_for(scene, first, scene.random.next()));
  }
  tables.ask(dropped);
}

void entry_changes_under_walk(const Scene& scene) {
  const bool is_updated = scene.shape.features.usage == check::UsageScheme::update;
  Page page = scene.tables.map_anywhere(RandomTables::all_rights & ~(is_updated ? pte::accessed | pte::dirty : 0));
  const u64 after = scene.turn % 2 == 0 ? scene.tables.moved(page) : page.word & ~pte::valid;
  scene.tables.use(page).race = {{page.entry, {after}}, std::nullopt};
  scene.tables.use(page);
}

/// The leaf changes, or a pointer that a walk cache could keep for the page beside it.
void fence_meets_walk(const Scene& scene) {
  RandomTables& tables = scene.tables;
  const Page page = tables.map(tables.any_space(), tables.any_address(), 0);
  const Page beside = tables.map(page.space, VirtualAddress{page.address.value ^ bit(12)}, 0);
  const auto level = static_cast<unsigned>(scene.turn % 2 == 0 ? 0 : 1 + scene.turn / 2 % (tables.levels() - 1));
  const Page changed = tables.place(page.space, page.address, level);
  const Invalidation fence = fence_for(scene, page, level == 0 ? scene.random.below(4) : scene.random.pick({0, 3}));
  const std::array uses{tables.use_of(page), tables.use_of(beside)};
  tables.ask(uses[0]).race = {{changed.entry, {level == 0 ? tables.moved(page) : 0}},
                              tables.fence_in(page.space, fence)};
  for (const check::Request& use : uses) tables.ask(use);
}

void fence_meets_requests(const Scene& scene) {
  RandomTables& tables = scene.tables;
  std::vector<Page> pages = any_pages(scene);
  const std::vector<check::Request> crowd = any_crowd(scene, pages);
  const std::size_t fenced = 1 + scene.random.below(3);
  for (std::size_t index = 0; index < crowd.size(); ++index) {
    tables.ask(crowd[index], index == 0 ? std::nullopt : std::optional(any_gap(scene.random)));
    if (index != fenced) continue;
    for (Page& page : pages) {
      tables.set(page, page.word ^ pte::valid);
      scene.cast.script.operations.back().after = &page == pages.data() ? any_gap(scene.random) : 0;
    }
    tables.add({tables.fence_in(pages[0].space, fence_for(scene, pages[0], scene.turn)), 0});
  }
}

/// Afterwards the same registers name tables that say something else, and there is no fence.
void reset_meets_walk(const Scene& scene) {
  RandomTables& tables = scene.tables;
  const Page page = tables.map_anywhere(RandomTables::all_rights | (scene.turn % 3 == 0 ? pte::global : 0));
  const check::Request use = tables.use(page).request;
  const Page cold = tables.map(page.space, tables.any_address(), 0);
  tables.use(cold).delays = scene.random.below(256);
  tables.add({check::Reset{}, static_cast<u32>(1 + scene.turn % 11)});
  scene.cast.restart();
  if (scene.turn % 2 == 0) tables.map(page.space, page.address, page.level);
  tables.ask(use);
  tables.use(cold);
}

}  // namespace

std::vector<Scenario> collision_scenarios(const MmuShape& shape) {
  const bool fences_walks = shape.takes_walk_fences && shape.can_be_raced();
  return {{"requests_collide", shape.overlaps_requests() ? 8U : 0, requests_collide},
          {"host_and_guest_collide", shape.has_two_stages() ? 2U : 0, host_and_guest_collide, true},
          {"fetch_meets_an_hlv", shape.has_two_stages() && shape.has_fetch_port ? 3U : 0, fetch_meets_hlv, true},
          {"abort_meets_a_walk", shape.aborts_data || shape.aborts_fetches ? 6U : 0, abort_meets_walk},
          {"entry_changes_under_a_walk", shape.can_be_raced() ? 2U : 0, entry_changes_under_walk},
          {"fence_meets_a_walk", fences_walks ? 4U : 0, fence_meets_walk},
          {"fence_meets_requests", fences_walks && shape.overlaps_requests() ? 3U : 0, fence_meets_requests},
          {"reset_meets_a_walk", 1, reset_meets_walk}};
}

}  // namespace mmusim::cosim
