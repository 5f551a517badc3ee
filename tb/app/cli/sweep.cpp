// `mmusim sweep`: timed runs over traces and config values, here or on a cluster.
#include <cli/options.h>
#include <cli/output.h>
#include <cli/program.h>
#include <cli/progress.h>
#include <explore/slurm.h>
#include <report/reports.h>

#include <mmusim/base/text.h>
#include <mmusim/base/units.h>

namespace mmusim::cli {
namespace {

class SweepCommand {
 public:
  void declare(CLI::App& parser) {
    add_operands(parser, "TRACE", traces_, "Each trace is a workload");
    add_repeated(parser, "--mix", "A,B", mixes_, "Traces that run together as one workload");
    add_repeated(parser, "--vary", "KEY=VALUES", request_.variations,
                 "As tlb.policy=lru,plru or tlb.entries=8..1024:x2");
    parser.add_option("--out", out_, "The folder for results. Points already done there are kept")
        ->type_name("DIR")
        ->required();
    add_parsed(
        parser, "--jobs", "N", [this](auto& text) { jobs_ = parse_within(text, 1, 4096); },
        "Points at a time; by default one for each core");
    parser.add_flag("--area", area_, "Add the figures of 'mmusim synth' to each point that the RTL can build");
    declare_force(parser);
    declare_goal(parser);
    machine_.declare(parser);
    declare_read_options(parser, request_.reading);
    declare_run_options(parser, request_.options);

    parser.option_defaults()->group("On a cluster (the nodes must share DIR and this program)");
    CLI::Option* const slurm = parser.add_flag("--slurm", slurm_, "Run the points as Slurm job arrays");
    add_repeated(parser, "--sbatch", "OPTION", sbatch_options_, "Passed to sbatch, as --sbatch=--time=30")
        ->needs(slurm);
    CLI::Option* const detach = parser.add_flag("--detach", detach_, "Submit, and do not wait")->needs(slurm);
    parser.add_flag("--collect", collect_, "Submit nothing; gather what is done")->excludes(detach);
  }

  void execute() {
    prepare_request();
    std::vector<explore::Variant> variants = explore::expand_variants(request_);
    if (request_.goal.budget) explore::require_costs(variants);
    explore::SweepFolder folder(out_);
    folder.claim();
    claim_output(folder / "results.csv", outputs::sweep_table, machine_.files);
    claim_output(folder / "report.html", outputs::page, machine_.files);
    claim_output(folder / "findings.json", outputs::sweep_findings, machine_.files);
    if (area_ || request_.goal.budget) explore::add_area(variants, jobs_);
    std::vector<explore::Point> missing = explore::plan_sweep(request_, variants, folder);
    const std::size_t all = missing.size();
    missing.erase(std::remove_if(missing.begin(), missing.end(),
                                 [&](const auto& point) { return folder.result(point.id).has_value(); }),
                  missing.end());
    note(fmt::format("{} {}: {} done already, {} to run", all,
                     all > variants.size() * request_.workloads.size() ? "runs, with each seed" : "points",
                     all - missing.size(), missing.size()));
    if (!collect_) run(missing, folder);
    if (detach_)
      return print("Run the same command without --detach to wait, or with --collect to gather what is done.\n");
    finish(folder);
  }

 private:
  void declare_goal(CLI::App& parser) {
    const auto take_tolerance = [this](const std::string& text) {
      request_.goal.tolerance = parse_real(text);
      if (request_.goal.tolerance < 0 || request_.goal.tolerance >= 1)
        throw InputError(quote(text) + " is not a share below one. Write it as 2% or as 0.02");
    };
    add_parsed(parser, "--tolerance", "SHARE", take_tolerance,
               "Recommend the smallest design this near the best; by default 1%");
    add_parsed(
        parser, "--budget", "GATES", [this](auto& text) { request_.goal.budget = parse_count(text); },
        "Also name the best TLB, of one level, within so many gate equivalents; implies --area");
    add_parsed(
        parser, "--seeds", "N", [this](auto& text) { request_.seeds = parse_within(text, 1, 100); },
        "Runs of each point whose machine draws at random; by default 5");
  }

  void prepare_request() {
    for (const std::string& trace : traces_) request_.workloads.push_back({trace});
    for (const std::string& mix : mixes_) request_.workloads.push_back(split(mix, ","));
    request_.settings = machine_.settings();
    std::vector<ProcessPlan> all = request_.settings.processes();
    for (const auto& workload : request_.workloads) {
      for (const std::string& trace : workload) all.emplace_back().trace = trace;
    }
    if (all.empty()) throw InputError("name a trace, or --mix A,B.");
    if (request_.workloads.empty()) request_.workloads.emplace_back();
    for (const ProcessPlan& plan : all) {
      const std::string& trace = plan.trace;
      if (!host::fs::is_fifo(trace) && trace != "-") try_to_open(plan);
      for (const char* output : {"results.csv", "report.html", "findings.json"})
        refuse_overwrite(host::fs::path(out_) / output, trace);
    }
    request_.command = reproducing_command({"--jobs"});
  }

  void try_to_open(const ProcessPlan& plan) const try {
    open_trace(plan.trace, plan.reading(request_.reading));
  } catch (const InputError& error) {
    if (!host::find_program(plan.trace)) throw;
    throw InputError(fmt::format("{} To sweep a program, first record it: mmusim record --out FILE.mmt -- {}",
                                 error.what(), plan.trace));
  }

  void run(const std::vector<explore::Point>& points, const explore::SweepFolder& folder) const {
    ProgressBar bar(fmt::format("of {} points", points.size()));
    const auto progress = [&](std::size_t ended) { bar.update(ended, [&] { return ratio(ended, points.size()); }); };
    if (!slurm_) return explore::run_locally(points, folder, jobs_, progress);
    explore::SlurmRunner slurm(folder);
    note(fmt::format("{} points submitted", slurm.submit(points, sbatch_options_)));
    if (!detach_) slurm.wait(points, progress);
  }

  static void finish(const explore::SweepFolder& folder) {
    const explore::SweepResults results = folder.collect();
    const Json findings = report::worded_findings(results);
    std::size_t failed = 0;
    bool mismatch = false;
    for (const explore::SweepRow& row : results.rows) {
      if (!row.error.empty() && failed++ < 20) note(fmt::format("{}: {}", describe_point(row), row.error));
      mismatch = mismatch || row.error.find("mismatch ") != std::string::npos;
    }
    warn_all(findings.at("warnings"));
    write_file(folder / "results.csv", as_csv(results));
    write_file(folder / "report.html", to_html(report::sweep_page(results)));
    write_file(folder / "findings.json", to_text(findings));
    for (const Json& sentence : findings.at("summary")) print(wrapped(sentence));
    print("\n");
    for (const Json& trace : results.traces)
      print("Trace:    " + report::trace_title(trace.at("name"), trace.at("format")) + "\n");
    print(fmt::format("Results:  {}\nFindings: {}\nReport:   {}\n", folder / "results.csv", folder / "findings.json",
                      folder / "report.html"));
    if (failed == 0) return;
    const std::string message =
        fmt::format("{} of {} points have no result. The same command runs only those.", failed, results.rows.size());
    if (mismatch) throw Mismatch(message);
    throw Error(message);
  }

  std::vector<std::string> traces_;
  std::vector<std::string> mixes_;
  explore::SweepRequest request_;
  MachineOptions machine_;
  std::string out_;
  unsigned jobs_ = host::available_cores();
  bool area_ = false;
  bool slurm_ = false;
  bool detach_ = false;
  bool collect_ = false;
  host::Words sbatch_options_;
};

}  // namespace

void add_sweep(CLI::App& app) {
  add_command<SweepCommand>(
      app, "sweep", "Time each design on each trace, and recommend one",
      "  mmusim sweep traces/hash.mmt --vary tlb.entries=8..1024:x2 --out sizes\n"
      "  mmusim sweep --mix traces/hash.mmt,traces/sort.mmt --vary tlb.asid_bits=0,8 --tolerance 0.1% --out asids");
}

}  // namespace mmusim::cli
