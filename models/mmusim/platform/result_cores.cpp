// The part of a run's JSON document that only a machine with several cores has.
#include <mmusim/base/units.h>
#include <mmusim/platform/result.h>

#include <fmt/format.h>

namespace mmusim::detail {

Json describe_core(const FinishedRun& run, std::size_t number) {
  const auto count = [&](const char* name) { return count_of(run.measured, fmt::format("core.{}.{}", number, name)); };
  const Breakdown& breakdown = run.measured.cores[number];
  Json core{{"id", number},
            {"node", run.config.cores.topology.node_of(static_cast<CoreId>(number))},
            {"references", count("references")},
            {"instructions", count("instructions")},
            {"busy_cycles", (breakdown.total() - breakdown.of(CauseGroup::waiting)).value},
            {"tlb",
             {{"lookups", count("tlb_lookups")},
              {"hits", count("tlb_lookups") - count("tlb_misses")},
              {"misses", count("tlb_misses")}}},
            {"walks", count("walks")},
            {"page_faults", count("all_page_faults")}};
  for (const CauseInfo& info : causes) core["breakdown"][info.name] = breakdown[info.cause].value;
  return core;
}

namespace {

/// A process's counts become those of all its threads.
void add_threads(Json& result, const FinishedRun& run) {
  std::map<ProcessId, Json*> processes;
  result["threads"] = Json::array();
  for (Json& process : result["processes"]) processes[ProcessId{process["id"].get<u32>()}] = &process;
  for (u32 id = 0; id < run.workload.processes(); ++id) {
    const ProcessId leader = run.workload.process_of(ProcessId{id});
    if (processes.count(leader) == 0) continue;
    const auto count = [&](const char* name) { return count_of(run.measured, fmt::format("process.{}.{}", id, name)); };
    Json thread{{"id", id}, {"process", raw(leader)}, {"thread", run.workload.thread_number(ProcessId{id})}};
    for (const char* counter : {"references", "instructions", "cycles", "tlb_misses", "walks", "page_faults"}) {
      thread[counter] = count(counter);
      Json& total = (*processes[leader])[counter];
      if (raw(leader) != id) total = total.get<u64>() + count(counter);
    }
    thread["migrations"] = count("migrations");
    result["threads"].push_back(std::move(thread));
  }
}

Json describe_tally(const ShootdownProfile::Tally& tally, const FinishedRun& run) {
  Json described{{"count", tally.count},
                 {"sender", describe_latencies(tally.sender)},
                 {"receiver", describe_latencies(tally.receiver)}};
  if (tally.judged > 0) described["nothing_to_drop"] = ratio(tally.in_vain, tally.judged);
  if (tally.first_after && !run.options.counts_instructions)
    described["first_after_reference"] = run.options.warmup + *tally.first_after;
  return described;
}

}  // namespace

void add_threads_and_shootdowns(Json& result, const FinishedRun& run) {
  add_threads(result, run);
  Json& shootdown = result["shootdown"];
  shootdown.update(describe_tally(run.shootdowns->of_all(), run));
  shootdown["causes"] = Json::object();
  for (std::size_t cause = 0; cause < shootdown_cause_names.size(); ++cause) {
    const ShootdownProfile::Tally& tally = run.shootdowns->of(static_cast<ShootdownCause>(cause));
    if (tally.count > 0) shootdown["causes"][shootdown_cause_names.at(cause)] = describe_tally(tally, run);
  }
  if (run.workload.held_back() == 0) return;
  result["warnings"].push_back(
      fmt::format("a thread had to wait {} times because its next references lay too far ahead in the trace, "
                  "so the run is less parallel than the program",
                  format_count(run.workload.held_back())));
}

}  // namespace mmusim::detail
