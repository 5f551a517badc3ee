// `mmusim record`: runs a program, and writes its trace.
#include <cli/options.h>
#include <cli/output.h>
#include <cli/program.h>
#include <record/live_trace.h>

#include <mmusim/analysis/window.h>
#include <mmusim/base/units.h>
#include <mmusim/trace/mmt/writer.h>

#include <csignal>

namespace mmusim::cli {
namespace {

volatile pid_t recorded_program = 0;

/// A signal is the program's to act on, and the trace is finished when that ends. A terminal has sent it there already.
void pass_signals_to(pid_t program) {
  recorded_program = program;
  struct sigaction action {};
  action.sa_flags = SA_SIGINFO | SA_RESTART;
  action.sa_sigaction = [](int number, siginfo_t* about, void* /*context*/) {
    if (about->si_code != SI_KERNEL) kill(recorded_program, number);
  };
  for (const int number : {SIGINT, SIGQUIT, SIGTERM, SIGHUP}) sigaction(number, &action, nullptr);
}

class RecordCommand {
 public:
  void declare(CLI::App& parser) {
    parser.add_option("--out", path_, "The .mmt file to write")->type_name("FILE")->required();
    add_parsed(
        parser, "--skip", "N", [this](auto& text) { skip_ = parse_count(text); },
        "Leave out the first N references, but keep what they mapped and touched");
    add_parsed(
        parser, "--limit", "N", [this](auto& text) { limit_ = parse_count(text); },
        "Then keep N. The program still runs to its end");
    parser.add_flag("--no-dependences", leaves_out_dependences_,
                    "Leave out registers and branches, for a smaller file");
    parser.add_flag("--no-symbols", leaves_out_symbols_,
                    "Leave out the names of functions, source files and variables");
    declare_force(parser);
    add_operands(parser, "PROGRAM", misplaced_, "After --, with its arguments");
  }

  void execute() {
    const host::Words& program = program_words();
    if (program.empty() || !misplaced_.empty())
      throw InputError("put the program after --, as in: mmusim record --out ls.mmt -- ls -l");
    if (path_ == "-") throw InputError("--out: standard output is the program's. Name a file.");
    claim_recording(path_, {});
    OutputFile file(path_, OutputFile::Earlier::kept);
    MmtWriter writer([&](std::string_view bytes) { file.write(bytes); }, 3);
    auto live = std::make_unique<record::LiveTrace>(program, -1,
                                                    record::Extras{!leaves_out_dependences_, !leaves_out_symbols_});
    record::LiveTrace& trace = *live;
    pass_signals_to(trace.pid());
    const auto window = window_of(std::move(live), skip_, limit_);
    for (Batch batch; window->read(batch);) writer.write(batch);
    writer.finish();
    file.commit();
    const int status = trace.let_finish();
    for (const std::string& warning : trace.status().all_warnings()) warn(warning);
    if (writer.references() == 0 && limit_ > 0) warn("the program ended within --skip, so the trace has no references");
    note(fmt::format("{}: {} references", path_, format_count(writer.references())));
    if (!trace.status().losses.empty()) throw Error(path_ + " is partial, and so will its results be.");
    if (status != 0) throw CLI::RuntimeError(status);
  }

 private:
  std::string path_;
  bool leaves_out_dependences_ = false;
  bool leaves_out_symbols_ = false;
  u64 skip_ = 0;
  u64 limit_ = ~u64{0};
  std::vector<std::string> misplaced_;
};

}  // namespace

void add_record(CLI::App& app) {
  add_command<RecordCommand>(app, "record", "Run a Linux program under Valgrind or QEMU, and write its trace",
                             "  mmusim record --out ls.mmt -- ls -l\n"
                             "  mmusim record --out cc.mmt --skip 10M --limit 5M -- gcc -O2 -c traces/programs/sort.c");
}

}  // namespace mmusim::cli
