// The parts of the page that sets runs side by side.
#pragma once

#include <report/reports.h>

namespace mmusim::report {

/// A row for each element of the array at `path` in each run, or for each member of the object there, after its name.
/// The table's columns are the paths within each.
void add_list(const std::vector<NamedRun>& runs, const char* path, Table table, Page& page);

/// How long misses took, and where and when they happened.
void add_misses(const std::vector<NamedRun>& runs, Page& page);
/// Processes, cores, guests, a booted kernel and a co-simulation, where the runs have them.
void add_machine(const std::vector<NamedRun>& runs, Page& page);

}  // namespace mmusim::report
