// `mmusim run`: one timed run, and on request the runs that say what would help.
#include <cli/interrupt.h>
#include <cli/program.h>
#include <cli/simulation.h>
#include <explore/trace_store.h>
#include <explore/what_if.h>

#include <mmusim/platform/machine_config.h>

namespace mmusim::cli {
namespace {

/// A program or a pipe can be read only once, so a copy stands in for it.
class TraceCopies {
 public:
  explicit TraceCopies(u64 needed) : needed_(needed) {}

  /// Returns the copy's path.
  std::string keep(const std::string& name, std::unique_ptr<TraceSource> source) {
    std::string path = folder_ / fmt::format("{}.mmt", originals_.size());
    SourceStatus status = explore::copy_as_mmt(std::move(source), path, needed_);
    status.losses.clear();  // The copy has those.
    originals_[path] = {name, status.format, status.all_warnings()};
    return path;
  }

  /// Puts the original's name wherever a result has a copy's.
  void restore_names(Json& result) const {
    for (const auto& [path, original] : originals_) {
      for (Json& trace : result["traces"]) {
        if (trace["name"] == path) trace.update({{"name", original.name}, {"format", original.format}});
      }
      const auto restore = [&from = path, &to = original.name](Json& text) {
        if (starts_with(plain_text(text), from)) text = to + plain_text(text).substr(from.size());
      };
      for (Json& process : result["processes"]) restore(process["name"]);
      for (Json& warning : result["warnings"]) restore(warning);
      for (const std::string& warning : original.warnings) result["warnings"].push_back(original.name + ": " + warning);
    }
  }

 private:
  struct Original {
    std::string name;
    std::string format;
    std::vector<std::string> warnings;
  };

  u64 needed_;
  host::ScratchFolder folder_;
  std::map<std::string, Original> originals_;
};

class RunCommand : public SimulationCommand {
 public:
  void declare(CLI::App& parser) {
    SimulationCommand::declare(parser);
    parser.add_flag("--what-if", tries_changes_,
                    "Run again with a perfect TLB, a doubled one, huge pages, walk caches and more memory");
  }

  void execute() {
    const Settings settings = machine_.settings();
    deliver(tries_changes_ ? simulate_with_changes(settings) : simulate_traces(settings), "");
  }

 private:
  Json simulate_with_changes(const Settings& settings) {
    prepare(settings);
    TraceCopies copies(options_.last_reference());
    catch_interrupts();
    explore::SweepRequest request;
    request.workloads = {traces_to_read_again(settings, copies)};
    request.settings = settings;
    request.reading = reading_;
    request.options = options_;
    Workload workload = open_workload(settings, request.workloads[0], reading_, &interruption());
    Json result = simulate_with_progress(settings, workload);
    copies.restore_names(result);
    try {
      if (!interruption().is_requested()) result["what_if"] = explore::try_changes(request);
    } catch (const Error& error) {
      if (!interruption().is_requested()) warn(error.what());
    }
    return result;
  }

  /// If any needs a copy, all get one, since the options for reading the others would not suit it.
  std::vector<std::string> traces_to_read_again(const Settings& settings, TraceCopies& copies) {
    const auto is_file = [](const std::string& trace) { return host::fs::is_regular_file(trace); };
    for (const ProcessPlan& plan : settings.processes()) {
      if (plan.trace == "-" || host::fs::is_fifo(plan.trace))
        throw InputError("--what-if: the workload's " + quote(plan.trace) +
                         " can be read only once. Save it to a file.");
    }
    if (program_words().empty() && std::all_of(traces_.begin(), traces_.end(), is_file)) return traces_;
    ReadOptions reading = reading_;
    reading.page_size = settings.build().page_size();
    reading.dependences = settings.build().cpu.uses_timestamps();
    std::vector<std::string> paths;
    for (const std::string& trace : traces_)
      paths.push_back(copies.keep(trace, interruption().watch(open_trace(trace, reading))));
    if (!program_words().empty()) paths.push_back(copies.keep(program_words()[0], start_program(settings)));
    reading_.format = reading_.columns = {};
    return paths;
  }

  bool tries_changes_ = false;
};

}  // namespace

void add_run(CLI::App& app) {
  add_command<RunCommand>(
      app, "run", "Time traces or a program, and say where the cycles and the misses go",
      "  mmusim run traces/graph.mmt --preset x86-64 --what-if\n"
      "  mmusim run --preset modern --profile callgrind.out -- ls -l\n"
      "  mmusim run traces/hash.mmt traces/sort.mmt --set os.frames=384 --check --json result.json");
}

}  // namespace mmusim::cli
