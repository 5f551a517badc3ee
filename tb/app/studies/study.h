// A published experiment, run again on the model: what was claimed, what we find, and the pictures.
#pragma once

#include <report/page.h>

#include <mmusim/trace/generate/generate.h>

#include <functional>

namespace mmusim::studies {

struct Claim {
  std::string what;
  std::string published;
  std::string measured;
  bool reproduced;
};

struct Findings {
  std::string method;
  std::vector<Claim> claims{};
  std::vector<report::Chart> charts{};
  std::vector<report::Table> tables{};
  std::vector<std::string> warnings{};  ///< Of its runs.
};

struct Study {
  std::string_view name;
  std::string_view title;
  std::string_view source;
  Findings (*run)();
};

const std::vector<Study>& all_studies();
Findings conduct(const Study& study);
report::Page page_of(const Study& study, const Findings& findings);
Json json_of(const Study& study, const Findings& findings);

// In tlb.cpp.
Findings array_walk();
Findings staircase();
Findings tlb_loop();
Findings context_switches();
// In replacement.cpp.
Findings hit_rate_curves();
Findings beladys_anomaly();
Findings rows_against_columns();
// In memory.cpp.
Findings access_time();
Findings page_size_overhead();
Findings table_size();
Findings thrashing();
// In cores.cpp.
Findings munmap_cost();
// In virtual_machines.cpp.
Findings nested_against_shadow();
// In hagmann.cpp.
Findings hagmann();

}  // namespace mmusim::studies
