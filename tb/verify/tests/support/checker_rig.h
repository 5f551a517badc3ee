// The checker of RISC-V translations over a few tables, for tests that follow the privileged specification's cases.
#pragma once

#include <support/basics.h>

#include <mmusim/check/checker.h>

#include <map>

namespace mmusim::test {

/// Sv39 tables that map the page at 0x5000 to 0xa000: the root at 0x1000, then 0x2000 and 0x3000.
class CheckerRig : public testing::Test {
 protected:
  static constexpr u64 rights =
      check::pte::readable | check::pte::writable | check::pte::user | check::pte::accessed | check::pte::dirty;
  static constexpr u64 middle = 0x2000;
  static constexpr u64 last = 0x3000 + 5 * 8;
  static constexpr u64 address = 0x5123;
  static constexpr Asid own{1};
  static constexpr check::Answer fault{};

  CheckerRig() { start({}); }

  void start(const check::Features& features) {
    words = {{0x1000, {entry_to(0x2000)}}, {middle, {entry_to(0x3000)}}, {last, {entry_to(0xa000) | rights}}};
    checker.emplace(features, [this](PhysicalAddress entry) { return words[entry.value]; });
    checker->history().note_space(request.space);
  }

  static u64 entry_to(u64 target) { return check::pte::pointing_to(PhysicalAddress{target}); }
  static check::Answer at(u64 physical) { return {PhysicalAddress{physical}}; }
  static check::Answer cause(u64 code, std::optional<u64> guest_physical = std::nullopt) {
    return {std::nullopt, code, guest_physical};
  }

  void change(u64 entry, u64 word) {
    checker->history().note_value(PhysicalAddress{entry}, words[entry]);
    words[entry] = {word};
  }
  void fence(const check::Fence& which) { checker->history().note_fence(which); }

  /// The rule's name, or "none".
  std::string broken_by(const check::Answer& answer) {
    violation = checker->judge_answer({request, since}, answer).violation;
    return violation ? violation->broken.name() : "none";
  }
  bool allows(const check::Answer& answer) { return broken_by(answer) == "none"; }

  std::string broken_by_write(u64 entry, u64 word) {
    const check::OpenRequest open{request};
    violation = checker->judge_write({&open, 1}, PhysicalAddress{entry}, word);
    return violation ? violation->broken.name() : "none";
  }

  std::map<u64, check::Word> words;
  std::optional<check::Checker> checker;
  check::Request request{{VirtualAddress{address}}, {{3, own, PhysicalAddress{0x1000}}}};
  check::Moment since = check::latest_moment;
  std::optional<check::Violation> violation;
};

}  // namespace mmusim::test
