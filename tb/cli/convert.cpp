// `mmusim convert`: rewrites a trace in another format.
#include <cli/options.h>
#include <cli/output.h>
#include <cli/progress.h>

#include <mmusim/base/units.h>
#include <mmusim/trace/mmt/writer.h>

namespace mmusim::cli {
namespace {

class ConvertCommand {
 public:
  void declare(CLI::App& parser) {
    parser.add_option("TRACE", trace_, "- is standard input")->type_name("")->required();
    parser.add_option("--out", out_, "The .mmt file to write; - is standard output")->type_name("FILE")->required();
    declare_read_options(parser, reading_);
    declare_page_size(parser, reading_.page_size);
  }

  void execute() {
    refuse_overwrite(out_, trace_);
    OutputFile file(out_);
    const auto source = with_progress(open_trace(trace_, reading_));
    u64 bytes = 0;
    MmtWriter writer([&](std::string_view piece) {
      file.write(piece);
      bytes += piece.size();
    });
    for (Batch batch; source->read(batch);) writer.write(batch);
    writer.finish();
    file.commit();
    for (const std::string& warning : source->status().all_warnings()) warn(trace_ + ": " + warning);
    if (out_ == "-") return;
    print(fmt::format("{}: {} references in {}, {:.2f} bytes each\n", out_, format_count(writer.references()),
                      format_rough_size(bytes), ratio(bytes, writer.references())));
  }

 private:
  std::string trace_;
  std::string out_;
  ReadOptions reading_;
};

}  // namespace

void add_convert(CLI::App& app) {
  add_command<ConvertCommand>(app, "convert", "Rewrite a trace as .mmt, which is small and quick to read",
                              "  mmusim convert program.lackey.xz --out program.mmt");
}

}  // namespace mmusim::cli
