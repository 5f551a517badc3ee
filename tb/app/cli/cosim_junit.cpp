// A co-simulation's outcome as JUnit XML, which CI servers show.
#include <cli/cosim_report.h>

#include <mmusim/base/text.h>

#include <fmt/format.h>

#include <algorithm>

namespace mmusim::cli {
namespace {

/// XML has no way to write most control characters.
std::string as_xml_text(std::string_view text) {
  std::string escaped;
  for (const char letter : text) {
    if (letter == '&' || letter == '<' || letter == '>' || letter == '"') {
      escaped += fmt::format("&#{};", int{letter});
    } else {
      escaped += static_cast<u8>(letter) < ' ' && letter != '\n' ? '?' : letter;
    }
  }
  return escaped;
}

struct JunitCase {
  std::string name;
  std::string failure{};  ///< Empty for a pass.
  std::string details{};
};

JunitCase case_of_seed(const Json& cosim, const Json& seed) {
  JunitCase test{fmt::format("seed {}", seed["seed"].get<u64>())};
  const std::vector<std::string> rules = seed["rules"];
  if (rules.empty() && !has_verdict(cosim)) test.failure = std::string("no verdict: ") + why_no_verdict(cosim);
  if (!rules.empty()) test.failure = "broken: " + join(rules, ", ");
  for (const Json& finding : cosim["findings"]) {
    if (std::count(rules.begin(), rules.end(), plain_text(finding["rule"])) > 0)
      test.details += tell_finding(finding) + "\n\n";
  }
  return test;
}

}  // namespace

std::string as_junit(const Json& cosim, u64 seed, bool requires_coverage) {
  Json only{{"seed", seed}, {"rules", Json::array()}};
  for (const Json& finding : cosim["findings"]) only["rules"].push_back(finding["rule"]);
  std::vector<JunitCase> tests;
  for (const Json& each : cosim.value("seeds", Json::array({only}))) tests.push_back(case_of_seed(cosim, each));
  if (requires_coverage) {
    const std::vector<std::string> holes = coverage_holes(cosim);
    tests.push_back({"coverage", holes.empty() ? "" : "never reached: " + join(holes, ", ")});
  }

  const std::string top = as_xml_text(plain_text(cosim["top"]));
  std::string xml = fmt::format(
      "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites name=\"mmusim\">\n"
      "  <testsuite name=\"{}\" tests=\"{}\" failures=\"{}\">\n",
      top, tests.size(), std::count_if(tests.begin(), tests.end(), [](auto& test) { return !test.failure.empty(); }));
  for (const auto& [name, failure, details] : tests) {
    xml += fmt::format(R"(    <testcase classname="{}" name="{}")", top, name);
    xml += failure.empty() ? "/>\n"
                           : fmt::format(">\n      <failure message=\"{}\">{}</failure>\n    </testcase>\n",
                                         as_xml_text(failure), as_xml_text(details));
  }
  return xml + "  </testsuite>\n</testsuites>\n";
}

}  // namespace mmusim::cli
