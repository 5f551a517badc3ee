#include <cosim/cosimulation.h>
#include <cosim/seeds.h>

#include <algorithm>

namespace mmusim::cosim {
namespace {

void add_counts(Json& sums, const Json& counts) {
  for (const auto& [name, count] : counts.items()) {
    if (count.is_number_integer()) sums[name] = sums.value(name, u64{0}) + count.get<u64>();
  }
}

void add_finding(Json& findings, const Json& finding) {
  const auto known =
      std::find_if(findings.begin(), findings.end(), [&](const Json& one) { return one["rule"] == finding["rule"]; });
  if (known == findings.end()) return findings.push_back(finding);
  const auto length_of = [](const Json& one) {
    const std::string operations = plain_text(one["operations"]);
    return operations.empty() ? std::string::npos : operations.size();
  };
  const u64 count = (*known)["count"].get<u64>() + finding["count"].get<u64>();
  if (length_of(finding) < length_of(*known)) *known = finding;
  (*known)["count"] = count;
}

void add_seed(Json& sum, const Json& cosim) {
  add_counts(sum, cosim);
  for (const char* table : {"coverage", "scenarios"}) {
    if (cosim.contains(table)) add_counts(sum[table], cosim[table]);
  }
  for (const Json& finding : cosim["findings"]) add_finding(sum["findings"], finding);
  if (cosim["unit"] != "mmu") return;
  for (const auto& [name, note] : cosim["notes"].items()) add_note(sum, name, note);
  for (std::size_t index = 0; index < cosim["waivers"].size(); ++index)
    add_counts(sum["waivers"][index], cosim["waivers"][index]);
}

}  // namespace

Json merge_seeds(const std::vector<Json>& results, u64 first_seed) {
  Json merged = results.at(0);
  Json seeds = Json::array();
  for (const Json& result : results) {
    const Json& cosim = result["cosim"];
    if (!seeds.empty()) add_seed(merged["cosim"], cosim);
    for (const Json& warning : result["warnings"]) {
      Json& known = merged["warnings"];
      if (std::count(known.begin(), known.end(), warning) == 0) known.push_back(warning);
    }
    Json rules = Json::array();
    for (const Json& finding : cosim["findings"]) rules.push_back(finding["rule"]);
    seeds.push_back({{"seed", first_seed + seeds.size()},
                     {"compared", cosim["compared"]},
                     {"mismatches", cosim["mismatches"]},
                     {"rules", rules}});
  }
  merged["cosim"]["seeds"] = seeds;
  return merged;
}

}  // namespace mmusim::cosim
