#include <report/runs_parts.h>
#include <report/walk_grid.h>

namespace mmusim::report {
namespace {

void add_processes(const std::vector<NamedRun>& runs, Page& page) {
  add_list(runs, "processes",
           {"Processes", {"id", "name", "references", "cycles", "tlb_misses", "walks", "page_faults", "ending"}}, page);
  add_list(runs, "threads",
           {"Threads", {"process", "thread", "references", "cycles", "tlb_misses", "page_faults", "migrations"}}, page);
  add_list(runs, "cores",
           {"Cores",
            {"id", "node", "references", "busy_cycles", "tlb.misses", "walks", "breakdown.shootdown",
             "breakdown.lock_wait"}},
           page);
  add_list(runs, "shootdown.causes",
           {"Shootdowns, and their mean cycles", {"cause", "count", "sender.mean", "receiver.mean", "nothing_to_drop"}},
           page);
}

void add_boot(const std::vector<NamedRun>& runs, Page& page) {
  add_list(runs, "modes", {"Privilege modes", {"mode", "instructions", "cycles", "tlb_misses", "walks"}}, page);
  add_list(runs, "asids", {"Address spaces", {"asid", "instructions", "cycles", "tlb_misses", "walks"}}, page);
  add_list(runs, "traps", {"Traps", {"cause", "count"}}, page);
  add_list(runs, "fences", {"Fences", {"kind", "count"}}, page);
}

}  // namespace

void add_machine(const std::vector<NamedRun>& runs, Page& page) {
  add_list(runs, "cosim.coverage", {"What the Verilog design was put through", {"case", "count"}}, page);
  for (const NamedRun& run : runs) add_host_tables(run.name, run.result, page);
  add_list(runs, "guests", {"Guests", {"id", "references", "cycles", "tlb_misses", "walks", "page_faults"}}, page);
  add_boot(runs, page);
  add_processes(runs, page);
}

}  // namespace mmusim::report
