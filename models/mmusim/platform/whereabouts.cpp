#include <mmusim/platform/whereabouts.h>

#include <fmt/format.h>

#include <algorithm>

namespace mmusim::detail {
namespace {

const char* state_in_words(const Process& process) {
  switch (process.state) {
    case ProcessState::unborn: return "has yet to arrive";
    case ProcessState::ready: return process.on_cpus > 0 ? "is running" : "is ready to run";
    case ProcessState::awaits_frame: return "waits for a frame";
    case ProcessState::awaits_page: return "waits for the disk";
    case ProcessState::awaits_turn: return "waits for another process";
    case ProcessState::awaits_admission: return "waits to be let into memory";
    case ProcessState::suspended: return "is swapped out";
    case ProcessState::awaits_child: return "waits for its child";
    case ProcessState::awaits_thread: return "waits for another thread";
    case ProcessState::ended: break;
  }
  return "has ended";
}

std::optional<Access> access_of(const Process& process, InstructionSource& source) {
  if (process.fault) return process.fault;
  Program& program = source.program_of(process.id);
  return program.has_reference() ? std::optional(program.piece().access) : std::nullopt;
}

std::string line_for(const Process& process, Machine& machine, const Workload& workload) {
  const ProcessId leader = process.first_thread().id;
  const std::optional<Access> access = access_of(process, machine.core.cpu.source());
  return fmt::format("\n  {}process {} ({}) {}{}", leader == process.id ? "" : "a thread of ", raw(leader),
                     workload.trace_name(workload.trace_of(leader)), state_in_words(process),
                     access ? fmt::format(", at a {} of {:#x}", name_of(access->kind), access->address.value) : "");
}

}  // namespace

std::string whereabouts(Machine& machine, const Workload& workload) {
  constexpr std::size_t most_shown = 16;
  std::vector<const Process*> all;
  for (const Kernel* kernel : machine.kernels()) {
    for (const auto& [id, process] : kernel->processes()) {
      if (process.state != ProcessState::ended) all.push_back(&process);
    }
  }
  std::stable_partition(all.begin(), all.end(),
                        [](const Process* process) { return process->fault || process->state == ProcessState::ready; });
  std::string text;
  for (std::size_t index = 0; index < std::min(all.size(), most_shown); ++index)
    text += line_for(*all[index], machine, workload);
  return all.size() > most_shown ? fmt::format("{}\n  and {} more", text, all.size() - most_shown) : text;
}

}  // namespace mmusim::detail
