// A passive judge. It hears what is done to any number of MMUs and what they do, and finds the rules that they break.
#pragma once

#include <mmusim/check/findings.h>
#include <mmusim/check/hart_monitor.h>
#include <mmusim/check/operations.h>

#include <memory>
#include <string>
#include <vector>

namespace mmusim::check {

class Monitor {
 public:
  static constexpr u32 most_harts = 1024;

  enum class Verdict : u8 {
    fine,      ///< Or waived.
    first,     ///< A rule has been broken for the first time.
    repeated,  ///< It has been broken before.
  };

  explicit Monitor(const Features& features, Waivers waivers = {});
  Monitor(const Monitor&) = delete;
  Monitor& operator=(const Monitor&) = delete;

  /// Throws an InputError, which names no place, for an operation that makes no sense here.
  Verdict hear(const Operation& operation);
  /// The same for a request with its answer.
  Verdict hear(u32 hart_number, const Request& request, const Answer& answer);

  /// The latest that was not waived.
  const Violation& violation() const { return violation_; }
  const Findings& findings() const { return findings_; }
  const Features& features() const { return shared_.features; }
  const HartMonitor::Counts& counts() const { return shared_.counts; }
  std::size_t open_requests() const;
  /// Sentences on the counts, each finding and each waiver.
  std::string summary() const;

 private:
  HartMonitor& hart(u32 number);
  [[gnu::noinline]] HartMonitor& new_hart(u32 number);
  Verdict take(u32 number, const Translate& translate);
  Verdict take(u32 number, const Answered& answered);
  Verdict take(u32 number, const Accessed& access);
  Verdict take(u32 number, const SetEntry& set);
  Verdict take(u32 number, const Fence& fence);
  Verdict take(u32 number, const SetPmp& change);
  Verdict take(u32 number, const Abort& abort);
  Verdict take(u32 number, const Restart& restart);
  Verdict take(u32 number, const Reset& reset);

  SetEntry checked(const SetEntry& entry) const;
  void change_memory(const SetEntry& change, KnownMemory::Writer writer);
  [[gnu::noinline]] Verdict note(u32 number, Violation violation);

  HartMonitor::Shared shared_;
  std::vector<std::unique_ptr<HartMonitor>> harts_;  ///< By number. One that has not been heard of is null.
  Findings findings_;
  Violation violation_;
};

}  // namespace mmusim::check
