// How to get a stored result again.
#include <report/reports.h>

#include <fmt/format.h>

namespace mmusim::report {
namespace {

host::Words command_and_inputs(const Json& result) {
  if (result.contains("boot")) {
    host::Words words{"mmusim", "boot"};
    for (const auto& [option, value] : result["boot"].at("given").items())
      words.insert(words.end(), {"--" + option, plain_text(value)});
    return words;
  }
  host::Words words{"mmusim", "run"};
  const Json& traces = result.at("traces");
  // The config names the first of them, if it has a workload.
  for (std::size_t index = result.value("workload", Json::array()).size(); index < traces.size(); ++index)
    words.push_back(traces[index].at("name"));
  return words;
}

std::string command_of(const NamedRun& run) {
  host::Words words = command_and_inputs(run.result);
  words.insert(words.end(), {"--config", "machine.toml"});
  for (const auto& [option, value] : run.result.at("options").items()) {
    if (value.is_boolean() ? !value.get<bool>() : value == 0 && option != "seed") continue;
    words.push_back("--" + option);
    if (!value.is_boolean()) words.push_back(plain_text(value));
  }
  if (const Json* const job = find_path(run.result, "boot.program")) {
    words.emplace_back("--");
    for (const Json& word : *job) words.push_back(word);
  }
  return host::shell_line(words);
}

}  // namespace

std::string config_as_toml(const Json& result) {
  std::string text;
  for (const auto& [section, keys] : result.at("config").items()) {
    text += fmt::format("[{}]\n", section);
    for (const auto& [key, value] : keys.items()) text += fmt::format("{} = {}\n", key, value.dump());
    text += "\n";
  }
  return text + workload_as_toml(result.value("workload", Json::array()));
}

Listing reproduction_of(const NamedRun& run) {
  return {"To reproduce " + run.name, fmt::format("# Save this as machine.toml, and run:\n# {}\n\n{}", command_of(run),
                                                  config_as_toml(run.result))};
}

}  // namespace mmusim::report
