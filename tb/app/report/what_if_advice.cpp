#include <explore/sweep_folder.h>
#include <report/advice.h>

#include <mmusim/base/text.h>

#include <fmt/format.h>

namespace mmusim::report {
namespace {

/// Not all of many, to keep the table narrow.
std::string keys_of(const Json& change) {
  const std::vector<std::string> keys = split(explore::describe_values(change.at("set")), ",");
  return keys.size() <= 2 ? join(keys, ", ") : fmt::format("{}, and {} more", keys[0], keys.size() - 1);
}

std::string best_change(const Json& changes, const std::string& cycles) {
  constexpr double worth_trying = 0.005;
  std::string bound;
  for (const Json& change : changes) {
    if (change.at("name") == "a perfect TLB" && change.contains("gain"))
      bound = fmt::format(" A TLB that never missed would save {}.", format_share(change["gain"]));
  }
  for (const Json& change : changes) {
    if (change["name"] != "a perfect TLB" && change.value("gain", 0.0) >= worth_trying)
      return fmt::format("Try {}: that saves {} of {}.{}", plain_text(change["name"]), format_share(change["gain"]),
                         cycles, bound);
  }
  return fmt::format("No change that could be built saves as much as {} of {}.{}", format_share(worth_trying), cycles,
                     bound);
}

/// What only a changed machine's run has warned of.
std::string doubts_about(const Json& changes) {
  std::string text;
  for (const Json& change : changes) {
    for (const std::string& warning : warnings_in(change))
      text += fmt::format(" The run with {} warned: {}.", plain_text(change.at("name")), warning);
  }
  return text;
}

}  // namespace

RunAdvice what_if_advice(const Json& result) {
  if (!result.contains("what_if")) return {};
  const Json& what_if = result["what_if"];
  const std::string key = what_if.at("ranked_by");
  const std::string cycles = key == "cycles" ? "all cycles" : "the busy cycles";
  Table table{"What if the machine had",
              {"change", "gain", key == "cycles" ? "cycles" : "busy cycles", "TLB misses", "page faults", "keys"}};
  table.note = "Each row is a whole run with that change. The gain is the share of " + cycles + " that it saves.";
  const auto add_row = [&](const Json& name, const std::string& gain, const Json& run, const std::string& keys) {
    table.rows.push_back(
        {name, gain, run.value(key, Json()), run.value("tlb_misses", Json()), run.value("page_faults", Json()), keys});
  };
  for (const Json& change : what_if.at("changes")) {
    if (change.contains("gain")) {
      add_row(change.at("name"), format_share(change["gain"]), change, keys_of(change));
    } else {
      add_row(change.at("name"), "", change, "not tried: " + plain_text(change.at("skipped")));
    }
  }
  add_row("no change", "", what_if.at("baseline"), "");
  return {best_change(what_if["changes"], cycles) + doubts_about(what_if["changes"]), {table}};
}

}  // namespace mmusim::report
