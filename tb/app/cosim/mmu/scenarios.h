// The short stories that stress tells an MMU, each aimed at one kind of bug that real designs have shipped.
#pragma once

#include <cosim/mmu/random_tables.h>

namespace mmusim::cosim {

/// All the tables that stress builds, in one memory.
struct Cast {
  using Role = RandomTables::Role;

  Cast(const MmuShape& shape, Random& random)
      : host(shape, random, script, Role::host),
        second_stage(shape, random, script, Role::second_stage),
        under_guest(shape, random, script, Role::second_stage),
        guest(shape, random, script, Role::guest, &under_guest) {}
  Cast(const Cast&) = delete;
  Cast& operator=(const Cast&) = delete;
  ~Cast() = default;

  Script script;
  RandomTables host;
  RandomTables second_stage;
  RandomTables under_guest;  ///< Another second stage, which the general scenarios leave alone.
  RandomTables guest;

  /// After memory has been emptied.
  void restart() {
    script.words.clear();
    for (RandomTables* const tables : {&host, &second_stage, &under_guest, &guest}) tables->restart();
  }
};

struct Scene {
  const MmuShape& shape;
  Random& random;
  Cast& cast;
  RandomTables& tables;  ///< For a design with two stages, those of each role in turn.
  u64 turn;              ///< Counts the tellings in this role, so that a scenario can go through its cases in order.
};

struct Scenario {
  const char* name;
  unsigned per_round;  ///< None if it does not apply.
  void (*tell)(const Scene&);
  bool is_of_guests = false;  ///< It is told of a guest's tables alone.
};

using Page = RandomTables::Page;

/// About single entries and addresses, which the tables answer one way.
std::vector<Scenario> rule_scenarios(const MmuShape& shape);
/// About what a design keeps of what it has refused, and of its neighbours.
std::vector<Scenario> refusal_scenarios(const MmuShape& shape);
/// About what it remembers when tables, satp or ASIDs change.
std::vector<Scenario> change_scenarios(const MmuShape& shape);
/// About things that happen at the same time.
std::vector<Scenario> collision_scenarios(const MmuShape& shape);
/// About faults that the tables do not cause, and machine mode.
std::vector<Scenario> cause_scenarios(const MmuShape& shape);
/// About how two stages work together.
std::vector<Scenario> guest_scenarios(const MmuShape& shape);

/// Throws an InputError for a name that none of them has, or if none is left.
void skip_scenarios(std::vector<Scenario>& scenarios, const std::vector<std::string>& skipped);
/// The index of each scenario, as often as a round tells it, in a random order.
std::vector<std::size_t> shuffled_round(const std::vector<Scenario>& scenarios, Random& random);

/// The four kinds of fence in turn, less those that would spare the page.
Invalidation fence_for(const Scene& scene, const Page& page, u64 kind);
/// Any rights that make a leaf, and mostly A and D.
u64 any_flags(Random& random);

}  // namespace mmusim::cosim
