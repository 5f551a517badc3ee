// What a run has found, by rule, and the rules that its user has waived.
#pragma once

#include <mmusim/base/types.h>

#include <string>
#include <vector>

namespace mmusim {
class LineReader;
}

namespace mmusim::check {

struct Waiver {
  std::string rule;  ///< Or `all`.
  std::string reason;
  u64 uses = 0;
};

/// Each call throws an InputError for a rule that does not exist.
class Waivers {
 public:
  static constexpr std::size_t most_lines = 10'000;

  void add(std::string_view rule, std::string reason = {});
  /// Each line has a rule and the reason for it, or is a comment that starts with `#`.
  void read(LineReader& lines);

  /// Counts a use, if there is a waiver for the rule.
  bool excuse(const std::string& rule);
  const std::vector<Waiver>& all() const { return all_; }

 private:
  std::vector<Waiver> all_;
};

/// The first time that a rule was broken, and how often it was.
struct Finding {
  std::string rule;
  std::string report;
  u64 count = 1;
};

class Findings {
 public:
  enum class News : u8 { waived, first, again };

  explicit Findings(Waivers waivers = {}) : waivers_(std::move(waivers)) {}

  News note(const std::string& rule, const std::string& report);

  /// In the order in which they were made.
  const std::vector<Finding>& all() const { return all_; }
  const Waivers& waivers() const { return waivers_; }
  u64 mismatches() const { return mismatches_; }

 private:
  Waivers waivers_;
  std::vector<Finding> all_;
  u64 mismatches_ = 0;
};

}  // namespace mmusim::check
