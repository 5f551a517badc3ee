// `mmusim run`, on which `cosim` builds.
#pragma once

#include <cli/options.h>
#include <cli/output.h>

namespace mmusim::cli {

class RunCommand {
 public:
  void declare(CLI::App& parser);
  void execute();

 protected:
  /// Opens the outputs, and then simulates.
  Json simulate_traces(const Settings& settings);
  void deliver(const Json& result);

  std::vector<std::string> traces_;
  MachineOptions machine_;
  ReadOptions reading_;
  RunOptions options_;
  ResultOutput output_;
};

}  // namespace mmusim::cli
