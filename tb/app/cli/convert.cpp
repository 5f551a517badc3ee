// `mmusim convert`: rewrites a trace in another format.
#include <cli/options.h>
#include <cli/progress.h>
#include <cli/trace_output.h>

namespace mmusim::cli {
namespace {

class ConvertCommand {
 public:
  void declare(CLI::App& parser) {
    parser.add_option("TRACE", trace_, "- is standard input")->type_name("")->required();
    output_.declare(parser);
    declare_read_options(parser, reading_);
    declare_page_size(parser, reading_.page_size);
  }

  void execute() {
    output_.claim({trace_});
    reading_.dependences = reading_.symbols = true;
    const auto source = with_progress(open_trace(trace_, reading_));
    output_.write(*source);
    for (const std::string& warning : source->status().all_warnings()) warn(trace_ + ": " + warning);
    if (!source->status().losses.empty()) throw Error(trace_ + " is partial, and so is what was written.");
  }

 private:
  std::string trace_;
  ReadOptions reading_;
  TraceOutput output_;
};

}  // namespace

void add_convert(CLI::App& app) {
  add_command<ConvertCommand>(
      app, "convert", "Rewrite a trace as .mmt, which is small and quick to read, or for another tool",
      "  mmusim convert traces/rows.mmt --to lackey --out rows.lackey\n"
      "  mmusim convert rows.lackey --out rows.mmt\n"
      "  mmusim convert traces/workers.mmt --to champsim --out - | xz -0 >workers.champsimtrace.xz");
}

}  // namespace mmusim::cli
