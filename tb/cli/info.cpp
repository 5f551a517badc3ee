// `mmusim info`: what a trace holds.
#include <cli/options.h>
#include <cli/output.h>
#include <cli/progress.h>

#include <mmusim/analysis/trace_profile.h>
#include <mmusim/base/units.h>

namespace mmusim::cli {
namespace {

class InfoCommand {
 public:
  void declare(CLI::App& parser) {
    parser.add_option("TRACE", trace_, "- is standard input")->type_name("")->required();
    declare_read_options(parser, reading_);
    declare_page_size(parser, reading_.page_size);
    output_.declare(parser);
  }

  void execute() {
    output_.open({trace_});
    const auto source = with_progress(open_trace(trace_, reading_));
    TraceProfile profile(reading_.page_size);
    for (Batch batch; source->read(batch);) profile.add(batch);
    const SourceStatus status = source->status();
    for (const std::string& warning : status.all_warnings()) warn(trace_ + ": " + warning);
    const Json info{{"schema", "mmusim.info/1"},
                    {"format", status.format},
                    {"references", profile.references()},
                    {"fetches", profile.count(AccessKind::fetch)},
                    {"loads", profile.count(AccessKind::load)},
                    {"stores", profile.count(AccessKind::store)},
                    {"pages", profile.pages()},
                    {"page_size", reading_.page_size.bytes()},
                    {"processes", profile.processes()},
                    {"threads", profile.threads()},
                    {"events", profile.events()},
                    {"other_lines", status.other_lines},
                    {"bad_records", status.bad_records}};
    output_.deliver(info, describe(info));
  }

 private:
  std::string describe(const Json& info) const {
    std::string text = fmt::format("{}: {} format\n", trace_, info["format"].get<std::string>());
    for (const char* count :
         {"references", "fetches", "loads", "stores", "processes", "threads", "events", "other_lines", "pages"}) {
      text += fmt::format("  {:<12}{:>16}\n", count, format_count(info[count]));
    }
    return text;
  }

  std::string trace_;
  ReadOptions reading_;
  ResultOutput output_;
};

}  // namespace

void add_info(CLI::App& app) {
  add_command<InfoCommand>(app, "info", "Say what a trace holds", "  mmusim info traces/sort.mmt");
}

}  // namespace mmusim::cli
