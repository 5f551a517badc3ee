// Hears of all that passes an MMU's ports, and has it judged, counted and logged.
#pragma once

#include <cosim/mmu/coverage.h>
#include <cosim/mmu/device.h>

#include <mmusim/check/findings.h>

namespace mmusim::cosim {

/// What lies around a design: the memory behind its port, and whoever gives it its work.
class Surroundings {
 public:
  virtual ~Surroundings() = default;

  virtual check::Word peek(PhysicalAddress entry) = 0;
  virtual bool can_write(PhysicalAddress /*entry*/) { return true; }
  /// Asked in each cycle in which memory has room for a request.
  virtual bool is_ready() = 0;
  /// Makes a read, or a write that is known to take effect. Returns the cycles until its answer.
  virtual u64 serve(PhysicalAddress entry, std::optional<u64> written) = 0;
  /// After each cycle in which the design keeps its user waiting.
  virtual void pass_cycle() {}
  /// The operations that have led to this moment.
  virtual check::Operations story() = 0;
};

/// What all copies of a design have been found to do wrong.
struct Verdicts {
  /// Where a rule was first broken in one way.
  struct Case {
    std::string rule;
    u32 variant;
    std::string report;
    u64 cycle;
    std::size_t core;
    check::Operations story;
  };

  check::Findings findings;
  bool keeps_going = false;
  std::vector<Case> cases{};
  std::function<void(const check::Operation&)> log{};
};

/// What is odd, but breaks no rule.
enum class Oddity : u8 { answer_without_request, address_changed_while_waiting };

class Referee {
 public:
  /// A request and what came of it.
  struct Settled {
    check::Answer answer;
    std::optional<check::FaultKind> fault;  ///< As the specification has it, where the design does not tell.
    u64 guest_physical = 0;
  };
  struct Sighting {
    u64 count = 0;
    u64 first_cycle = 0;
  };

  Referee(MmuDevice& device, const MmuShape& shape, Surroundings& around, Verdicts& verdicts, std::size_t core);

  // Those that judge throw a Mismatch for a broken rule, unless that is waived or the run keeps going.

  Settled answered(const Pending& request, const check::Answer& answer);
  /// Returns what memory answers, and what it must store if anything.
  std::pair<check::Word, std::optional<u64>> accessed(const MemoryRequest& request);
  void broke(check::Rule rule, const std::string& deed);

  void asked(const check::Request& request) { checker_.history().note_space(request.space); }
  void fenced(const check::Fence& fence);
  void aborting(RequestPort& port);
  /// Nothing is left of what was aborted.
  void forget_aborted() { aborted_.clear(); }
  bool has_aborted() const { return !aborted_.empty(); }
  void was_reset();
  void protects(const check::PmpRegisters& pmp) { checker_.history().note_pmp(pmp.decoded()); }
  void noticed(Oddity oddity);
  void log(const check::Action& action) const;

  /// What the tables as they are make of a request.
  Settled by_the_tables(const check::Request& request);
  /// How the design has last gone wrong, if it has since this was last asked.
  std::optional<check::Findings::News> take_news() { return std::exchange(news_, std::nullopt); }

  check::Checker& checker() { return checker_; }
  MmuCoverage coverage;
  u64 compared = 0;
  u64 translated = 0;
  u64 stale_answers = 0;
  u64 mismatches = 0;
  u64 reads = 0;
  bool has_walked_rightly = false;
  u64 bits_set = 0;  ///< In any entry, since its user last cleared this.
  std::array<Sighting, 2> oddities{};

 private:
  check::Violation with_its_course(check::Violation violation, const Pending& request);
  void judge_write(PhysicalAddress entry, u64 word);
  void note(const check::Violation& violation);
  void log_opening(Pending& request) const;

  MmuDevice& device_;
  const MmuShape& shape_;
  Surroundings& around_;
  Verdicts& verdicts_;
  std::size_t core_;
  check::Checker checker_;
  std::vector<check::OpenRequest> aborted_;        ///< Their walks may still be under way.
  std::array<PhysicalAddress, 64> latest_read_{};  ///< By the number of each read.
  std::optional<check::Findings::News> news_;
};

}  // namespace mmusim::cosim
