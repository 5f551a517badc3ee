// Holds single translations to the answers that a test has worked out from a manual.
#pragma once

#include <explore/translate.h>
#include <support/basics.h>

#include <fmt/format.h>

namespace mmusim::test {

/// What a walk by the book has come to so far.
struct ByTheBook {
  explicit ByTheBook(const explore::TranslationCase& question) : memory(question.memory) {}

  void set(u64 address, u64 word) {
    if (memory.at(address) != word) verdict.written[address] = memory[address] = word;
  }
  std::nullopt_t fail(Fault why, std::optional<u64> guest_physical = {}) {
    verdict.fault = why;
    verdict.stage = guest_physical ? 2 : 1;
    if (guest_physical) verdict.guest_physical = PhysicalAddress{*guest_physical};
    return std::nullopt;
  }

  explore::Words memory;
  explore::Verdict verdict;
};

/// Each case has its `expected`, and in `place` what to call it. Returns how many ended in each way.
inline std::map<Fault, u64> expect_verdicts(const std::vector<explore::TranslationCase>& cases) {
  const std::vector<explore::Verdict> verdicts = explore::translate_cases(cases);
  std::map<Fault, u64> endings;
  for (std::size_t index = 0; index < cases.size() && !testing::Test::HasFailure(); ++index) {
    const explore::Verdict& wanted = *cases[index].expected;
    const explore::Verdict& got = verdicts[index];
    const bool agrees =
        got.fault == wanted.fault && got.written == wanted.written &&
        (got.fault == Fault::none ? got.physical == wanted.physical : got.guest_physical == wanted.guest_physical);
    EXPECT_TRUE(agrees) << cases[index].place << ": " << to_json(got) << ", where the manual has " << to_json(wanted);
    ++endings[wanted.fault];
  }
  return endings;
}

}  // namespace mmusim::test
