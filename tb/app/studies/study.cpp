// The table of studies, and how one is presented.
#include <studies/lab.h>

#include <fmt/format.h>

#include <algorithm>

namespace mmusim::studies {

const std::vector<Study>& all_studies() {
  constexpr std::string_view book = "Arpaci-Dusseau, Operating Systems: Three Easy Pieces";
  constexpr std::string_view lectures = "Lee, CSE 380 lectures on virtual memory";
  static const std::vector<Study> studies{
      {"array-walk", "Walking an array, with and without a TLB", book, array_walk},
      {"staircase", "Saavedra's staircase", book, staircase},
      {"tlb-loop", "A loop of n + 1 pages", book, tlb_loop},
      {"context-switches", "ASIDs against flushing", book, context_switches},
      {"access-time", "Average access time with a disk", book, access_time},
      {"hit-rates", "No locality, 80-20 and looping", book, hit_rate_curves},
      {"belady", "Belady's anomaly", lectures, beladys_anomaly},
      {"rows-columns", "Rows against columns", lectures, rows_against_columns},
      {"page-size", "The page size of least overhead", lectures, page_size_overhead},
      {"table-size", "Linear, multi-level and inverted tables", book, table_size},
      {"thrashing", "Thrashing, with and without load control", lectures, thrashing},
      {"munmap", "The cost of munmap against cores", "Kumar et al., LATR, ASPLOS 2018", munmap_cost},
      {"virtual-machines", "Native, nested and shadow paging", "Gandhi et al., Agile Paging, ISCA 2016",
       nested_against_shadow},
      {"hagmann", "Replacement by history", "Hagmann, Xerox PARC CSL-91-7, 1991", hagmann},
  };
  return studies;
}

Findings conduct(const Study& study) {
  Findings findings = study.run();
  for (const std::string& warning : take_warnings())
    findings.warnings.push_back(fmt::format("in a run of {}: {}", study.name, warning));
  return findings;
}

report::Page page_of(const Study& study, const Findings& findings) {
  const auto reproduced = std::count_if(findings.claims.begin(), findings.claims.end(),
                                        [](const Claim& claim) { return claim.reproduced; });
  report::Page page{
      std::string(study.title),
      {fmt::format("Claims that reproduce: {} of {}. Source: {}.", reproduced, findings.claims.size(), study.source),
       findings.method},
      findings.charts};
  report::Table& table = page.tables.emplace_back(report::Table{"", {"claim", "published", "measured", "reproduced"}});
  for (const Claim& claim : findings.claims)
    table.rows.push_back({claim.what, claim.published, claim.measured, claim.reproduced ? "yes" : "NO"});
  page.tables.insert(page.tables.end(), findings.tables.begin(), findings.tables.end());
  page.warnings = findings.warnings;
  page.listings.push_back({"Command", fmt::format("mmusim study {}", study.name)});
  return page;
}

Json json_of(const Study& study, const Findings& findings) {
  Json document{{"name", study.name}, {"title", study.title}, {"source", study.source}, {"method", findings.method}};
  document["warnings"] = findings.warnings;
  for (const Claim& claim : findings.claims) {
    document["claims"].push_back({{"claim", claim.what},
                                  {"published", claim.published},
                                  {"measured", claim.measured},
                                  {"reproduced", claim.reproduced}});
  }
  return document;
}

}  // namespace mmusim::studies
