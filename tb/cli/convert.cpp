// `mmusim convert`: rewrites a trace in another format.
#include <cli/options.h>
#include <cli/output.h>
#include <cli/progress.h>

#include <mmusim/base/text.h>
#include <mmusim/base/units.h>
#include <mmusim/trace/mmt/writer.h>
#include <mmusim/trace/text/text_writer.h>

namespace mmusim::cli {
namespace {

class ConvertCommand {
 public:
  void declare(CLI::App& parser) {
    parser.add_option("TRACE", trace_, "- is standard input")->type_name("")->required();
    parser.add_option("--out", out_, "The file to write; - is standard output")->type_name("FILE")->required();
    parser.add_option("--to", to_, "mmt, the default, or " + join(names_in(text_writers()), ", "))->type_name("F");
    declare_read_options(parser, reading_);
    declare_page_size(parser, reading_.page_size);
  }

  void execute() {
    const TextWriter* const text =
        equal_ignoring_case(to_, "mmt") ? nullptr : &find_named(text_writers(), to_, "text format");
    refuse_overwrite(out_, trace_);
    OutputFile file(out_);
    const auto source = with_progress(open_trace(trace_, reading_));
    u64 bytes = 0;
    const auto sink = [&](std::string_view piece) {
      file.write(piece);
      bytes += piece.size();
    };
    const u64 references = text != nullptr ? write_text(*source, *text, sink) : write_mmt(*source, sink);
    file.commit();
    for (const std::string& warning : source->status().all_warnings()) warn(trace_ + ": " + warning);
    if (out_ == "-") return;
    print(fmt::format("{}: {} references in {}, {:.2f} bytes each\n", out_, format_count(references),
                      format_rough_size(bytes), ratio(bytes, references)));
  }

 private:
  static u64 write_mmt(TraceSource& source, const MmtWriter::Sink& sink) {
    MmtWriter writer(sink);
    for (Batch batch; source.read(batch);) writer.write(batch);
    writer.finish();
    return writer.references();
  }

  static u64 write_text(TraceSource& source, const TextWriter& writer, const MmtWriter::Sink& sink) {
    u64 references = 0;
    std::set<std::string> lost;
    std::set<ProcessId> processes;
    std::string text;
    for (Batch batch; source.read(batch); text.clear()) {
      for (const Reference& reference : batch.references) writer.append(reference, text);
      sink(text);
      references += batch.references.size();
      processes.insert(batch.process);
      const auto any = [&](auto test) { return std::any_of(batch.references.begin(), batch.references.end(), test); };
      if (!batch.events.empty()) lost.insert("events");
      if (processes.size() > 1) lost.insert("processes");
      if (any([](const Reference& reference) { return reference.thread != 0; })) lost.insert("threads");
      if (!writer.keeps_sizes && any([](const Reference& reference) { return reference.size != 1; }))
        lost.insert("sizes");
    }
    if (!lost.empty())
      warn(fmt::format("the {} format has no place for this trace's {}", writer.name,
                       join({lost.begin(), lost.end()}, ", ")));
    return references;
  }

  std::string trace_;
  std::string out_;
  std::string to_ = "mmt";
  ReadOptions reading_;
};

}  // namespace

void add_convert(CLI::App& app) {
  add_command<ConvertCommand>(app, "convert", "Rewrite a trace as .mmt, which is small and quick to read, or as text",
                              "  mmusim convert program.lackey.xz --out program.mmt\n"
                              "  mmusim convert program.mmt --to lackey --out - | head");
}

}  // namespace mmusim::cli
