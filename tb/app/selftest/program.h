// Stress as a bare RISC-V program that checks itself. docs/selftest.md describes it.
#pragma once

#include <selftest/target.h>

#include <optional>
#include <string>
#include <vector>

namespace mmusim::selftest {

struct Plan {
  static constexpr u64 usual_rounds = 24;  ///< The longest list of cases that a scenario goes through takes so many.

  Target target;
  unsigned most_levels = 5;  ///< Of RV64's modes.
  unsigned tlb_entries = 64;
  bool ignores_usage = false;  ///< The core need neither set A and D, nor fault on them.
  u64 seed = 1;
  std::vector<std::string> skipped_scenarios;
  /// For each mode. Without it, the usual number, or as much of that as RAM holds.
  std::optional<u64> rounds;
};

struct Program {
  struct Mode {
    std::string name;
    u64 stories = 0;
    u64 accesses = 0;
  };

  std::string elf;
  std::vector<Mode> modes;
  bool is_shortened = false;  ///< RAM did not hold the usual number of rounds.
};

/// Throws an InputError if RAM cannot hold it.
Program write_program(const Plan& plan);

}  // namespace mmusim::selftest
