// `mmusim info`: what a trace holds.
#include <cli/interrupt.h>
#include <cli/output.h>
#include <cli/trace_input.h>
#include <report/partial.h>

#include <mmusim/analysis/trace_profile.h>
#include <mmusim/base/units.h>
#include <mmusim/trace/instructions.h>

namespace mmusim::cli {
namespace {

void add_shape(const TraceProfile& profile, PageSize page_size, Json& info) {
  for (const unsigned shift : std::set<unsigned>{page_size.shift(), 12, 16, 21, 30}) {
    if (shift < page_size.shift()) continue;
    const u64 pages = profile.pages_of(PageSize::from_shift(shift));
    info["footprint"].push_back({{"page_size", bit(shift)}, {"pages", pages}, {"bytes", pages << shift}});
  }
  const std::vector<CountedRange> regions = profile.regions();
  info["region_count"] = regions.size();
  info["regions"] = Json::array();
  for (const CountedRange& region : busiest(regions, 1000)) {
    info["regions"].push_back({{"process", raw(region.process)},
                               {"address", fmt::format("{:#x}", region.start.value)},
                               {"bytes", region.bytes},
                               {"pages", region.pages},
                               {"lookups", region.count},
                               {"name", region.name}});
  }
  info["working_set"] = Json::array();
  for (u64 window = 1; window <= profile.references(); window *= 2)
    info["working_set"].push_back({{"window", window}, {"pages", profile.working_set(window)}});
}

std::string describe_trace(const std::string& name, const Json& info) {
  std::string text = fmt::format("{}: {} format\n", name, plain_text(info["format"]));
  for (const char* count : {"references", "instructions", "fetches", "loads", "stores", "processes", "threads",
                            "events", "other_lines", "bad_records"}) {
    text += fmt::format("  {:<12}{:>16}\n", count, format_count(info[count]));
  }
  report::Table footprint{"Footprint", {"page size", "pages", "memory"}};
  for (const Json& row : info["footprint"])
    footprint.rows.push_back({format_size(row["page_size"]), row["pages"], format_rough_size(row["bytes"])});
  report::Table regions{fmt::format("Regions: the busiest of {}", format_count(info["region_count"])),
                        {"process", "address", "size", "pages used", "lookups", "name"}};
  for (const Json& row : info["regions"]) {
    if (regions.rows.size() < 10)
      regions.rows.push_back(
          {row["process"], row["address"], format_rough_size(row["bytes"]), row["pages"], row["lookups"], row["name"]});
  }
  report::Chart curve{"", "", {"Window (references)", true}, {"Mean working set (pages)"}};
  for (const Json& point : info["working_set"])
    curve.series_named("pages").marks.push_back({point["window"], point["pages"]});
  return fmt::format("{}\n{}\n{}\n{}", text, to_text(footprint), to_text(regions), to_text(curve));
}

class InfoCommand {
 public:
  void declare(CLI::App& parser) {
    input_.declare(parser);
    declare_page_size(parser, input_.reading.page_size);
    output_.declare(parser);
  }

  void execute() {
    output_.open({input_.name()});
    const auto source = input_.open();
    TraceProfile profile(input_.reading.page_size);
    u64 bubbles = 0;
    for (Batch batch; source->read(batch); bubbles += bubbles_in(batch)) profile.add(batch);
    const u64 fetches = profile.count(AccessKind::fetch);
    const SourceStatus status = source->status();
    for (const std::string& warning : status.all_warnings()) warn(input_.name() + ": " + warning);
    Json info{{"schema", "mmusim.info/1"},
              {"format", status.format},
              {"references", profile.references()},
              {"instructions", bubbles + (fetches > 0 ? fetches : profile.references())},
              {"fetches", fetches},
              {"loads", profile.count(AccessKind::load)},
              {"stores", profile.count(AccessKind::store)},
              {"pages", profile.pages()},
              {"page_size", input_.reading.page_size.bytes()},
              {"processes", profile.processes()},
              {"threads", profile.threads()},
              {"events", profile.events()},
              {"other_lines", status.other_lines},
              {"bad_records", status.bad_records},
              {"partial", !status.losses.empty()}};
    add_shape(profile, input_.reading.page_size, info);
    mark_if_partial(info);
    output_.deliver(info, report::partial_notice(info) + describe_trace(input_.name(), info));
  }

 private:
  TraceInput input_;
  ResultOutput output_;
};

}  // namespace

void add_info(CLI::App& app) {
  add_command<InfoCommand>(app, "info", "Say what a trace holds: counts, footprint, regions and working set",
                           "  mmusim info traces/sort.mmt");
}

}  // namespace mmusim::cli
