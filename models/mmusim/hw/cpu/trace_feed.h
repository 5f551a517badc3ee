// The usual source of instructions: the traces of a workload, whose events become system calls.
#pragma once

#include <mmusim/hw/cpu/config.h>
#include <mmusim/hw/cpu/parts.h>
#include <mmusim/trace/object_numbering.h>

namespace mmusim {

class TraceFeed : public InstructionSource {
 public:
  TraceFeed(const CpuConfig& config, Workload& workload, CpuMonitor& monitor, const EventHub& events);

  Span<const Arrival> arrivals() const override { return workload_.arrivals(); }
  Program& program_of(ProcessId process) override;
  bool advance(Program& program, Trap& frame) override;
  bool find_latecomers(Trap& frame) override;
  void end(ProcessId process, Cycles now) override;

 private:
  bool tell(Workload::News news, Trap& frame);
  bool simplify(TraceEvent& event) const;
  bool call(Program& program, TraceEvent event, Trap& frame);

  Workload& workload_;
  CpuMonitor& monitor_;
  const EventHub& events_;
  PageSize page_size_;
  CpuConfig::FollowedEvents follows_;
  bool follows_regions_;
  unsigned guests_;
  ObjectNumbering objects_;
  std::deque<ProgramImage> images_;
  std::map<ProcessId, Program> programs_;

  // What the last trap's frame points to.
  std::vector<TraceEvent> calls_;
  Workload::News news_;
};

}  // namespace mmusim
