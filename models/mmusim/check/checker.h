// Holds one MMU's answers and writes to the RISC-V privileged specification, however the MMU caches.
#pragma once

#include <mmusim/check/search.h>

namespace mmusim::check {

/// An entry that a walk has read.
struct Step {
  PhysicalAddress address;
  Word word;
  unsigned level;
  Stage stage;
};

struct Violation {
  Ruling broken;
  std::string report;  ///< Indented lines: the request, the answer, the rule, the walk, and the answers allowed.
  u32 variant = 0;     ///< Tells apart the ways of breaking a broad rule, which most likely are different bugs.
};

/// A request that has not been answered. Fences after `since` came too late for it.
struct OpenRequest {
  Request request;
  Moment since = latest_moment;
  u64 reads_before = 0;  ///< `History::reads` when it was made, which helps to name the rule.
};

/// An answer is right if some values that the entries have held, since the last fence that covers them, would give it.
class Checker {
 public:
  struct Judgement {
    /// The one that gives the answer, or if none does, that by the tables as they are. It refers to the request.
    Walk walk;
    bool is_stale = false;  ///< The answer is allowed, but the tables no longer give it.
    std::optional<Violation> violation{};
  };

  Checker(const Features& features, Evidence::ReadEntry read) : evidence_{features, std::move(read)} {}

  /// Tell it of an entry's value either before each change, or whenever the MMU reads the entry.
  History& history() { return evidence_.history; }
  const Evidence& evidence() const { return evidence_; }
  /// See `Evidence::goes_by_reads`.
  void go_by_reads() { evidence_.goes_by_reads = true; }
  Word present(PhysicalAddress entry) const { return evidence_.present(entry).value_or(Word{}); }

  /// By the tables as they are. The walk refers to the request.
  Walk walk_now(const Request& request);
  /// Of the latest such walk.
  Span<const Step> path() const { return path_; }

  Judgement judge_answer(const OpenRequest& open, const Answer& answer);
  /// For an answer that is known to be wrong, with no report.
  Ruling rule_broken_by(const Request& request, const Answer& answer) { return diagnose({request}, answer).broken; }
  /// Before the MMU's write takes effect. `open` are the requests that it may be for.
  std::optional<Violation> judge_write(Span<const OpenRequest> open, PhysicalAddress entry, u64 word);

 private:
  /// The rule that a wrong answer has broken, and what may lie behind that.
  struct Diagnosis {
    Ruling broken;
    std::string hint{};
  };

  bool has_just_read_path() const;
  Diagnosis diagnose(const OpenRequest& open, const Answer& answer);
  bool has_ignored_a_refusal(const Walk& now, const Request& request, const Answer& answer) const;
  Diagnosis diagnose_by_tables(const Request& request, const Answer& answer);
  std::string hint_at_features(const Walk& now, const Answer& answer) const;
  u64 bits_allowed(const OpenRequest& open, PhysicalAddress entry, u64 word) const;
  u64 bits_allowed_ahead(PhysicalAddress entry, u64 word);
  Violation violation_of(const OpenRequest& open, const std::string& deed, const Diagnosis& diagnosis);

  Evidence evidence_;
  std::vector<Step> path_;
  Request latest_;  ///< For a write that comes with no request open.
};

}  // namespace mmusim::check
