#include <cli/progress.h>
#include <cli/run.h>
#include <cli/summary.h>

#include <mmusim/base/error.h>
#include <mmusim/platform/machine_config.h>

namespace mmusim::cli {

void RunCommand::declare(CLI::App& parser) {
  add_operands(parser, "TRACE", traces_, "Each trace is a process; - is standard input");
  machine_.declare(parser);
  declare_read_options(parser, reading_);
  declare_run_options(parser, options_);
  output_.declare(parser);
}

std::vector<std::string> RunCommand::inputs() const {
  std::vector<std::string> all = traces_;
  all.insert(all.end(), machine_.files.begin(), machine_.files.end());
  all.insert(all.end(), other_inputs_.begin(), other_inputs_.end());
  return all;
}

Json RunCommand::simulate_traces(const Settings& settings) {
  reading_.page_size = settings.build().page_size();
  if (traces_.empty()) throw InputError("name a trace to run, or - for standard input.");
  if (std::count(traces_.begin(), traces_.end(), "-") > 1)
    throw InputError("standard input can be only one of the traces.");
  output_.open(inputs());

  Workload workload;
  for (const std::string& path : traces_) workload.add(path, open_trace(path, reading_));
  ProgressBar progress;
  options_.on_progress = [&](u64 issued) {
    progress.update(issued, [&]() -> std::optional<double> {
      const auto read = workload.fraction_read();
      if (!options_.limit) return read;
      return std::max(read.value_or(0), ratio(issued, options_.warmup + *options_.limit));
    });
  };
  return simulate(settings, workload, options_);
}

void RunCommand::deliver(const Json& result, const std::string& last_words) {
  warn_all(result["warnings"]);
  output_.deliver(result, summarise(result) + last_words);
}

void add_run(CLI::App& app) {
  add_command<RunCommand>(app, "run", "Run traces through the timed machine",
                          "  mmusim run traces/sort.mmt --set tlb.entries=16 --set os.preload=true\n"
                          "  mmusim run a.mmt b.lackey.xz --set os.frames=256 --check --json result.json");
}

}  // namespace mmusim::cli
