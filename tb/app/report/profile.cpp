#include <explore/csv.h>
#include <report/profile.h>

#include <mmusim/base/text.h>
#include <mmusim/platform/simulate.h>

#include <fmt/format.h>

namespace mmusim::report {
namespace {

constexpr std::array<std::pair<const char*, const char*>, miss_cost_fields.size()> callgrind_events{{
    {"Misses", "First-level TLB misses"},
    {"WalkCycles", "Cycles of walks"},
    {"TranslationCycles", "Cycles of all misses and of A and D updates"},
    {"Faults", "Page faults"},
    {"HugeMisses", "Misses that huge pages would save"},
    {"HugeCycles", "Cycles that huge pages would save"},
    {"HugeFaults", "Faults that huge pages would save"},
}};

std::string counts_of(const MissCosts& costs) {
  std::string counts;
  for (const MissCostField& field : miss_cost_fields) counts += fmt::format(" {}", costs.*field.member);
  return counts;
}

/// Every name goes by a number, so none can be taken for one.
class NumberedNames {
 public:
  std::string operator()(const std::string& name) {
    const auto [known, is_new] = numbers_.try_emplace(name, numbers_.size() + 1);
    if (!is_new) return fmt::format("({})", known->second);
    return fmt::format("({}) {}", known->second, trim(name).empty() ? "???" : printable(name));
  }

 private:
  std::map<std::string, std::size_t> numbers_;
};

}  // namespace

std::string as_callgrind(const Attribution& attribution, const std::string& command) {
  std::string text = fmt::format("# callgrind format\nversion: 1\ncreator: mmusim\ncmd: {}\npositions: instr line\n",
                                 printable(command));
  std::string names;
  for (const auto& [name, meaning] : callgrind_events) {
    text += fmt::format("event: {} : {}\n", name, meaning);
    names += fmt::format(" {}", name);
  }
  text += fmt::format("events:{}\nsummary:{}\n", names, counts_of(attribution.total()));
  NumberedNames objects;
  NumberedNames files;
  NumberedNames functions;
  for (const auto& [place, offset, costs] : attribution.instructions) {
    text += fmt::format("\nob={}\nfl={}\nfn={}\n{:#x} {}{}\n", objects(place.object), files(place.file),
                        functions(place.function), offset, place.line, counts_of(costs));
  }
  return text;
}

std::string as_csv(const Attribution& attribution) {
  explore::CsvTable table;
  const auto add_rows = [&](const char* by, const auto& rows) {
    for (const auto& row : rows) {
      const Json cells = to_json(row);
      table.begin_row();
      table.add("by", by);
      for (const char* column : {"kind", "name", "function", "file", "line", "object", "allocations", "bytes"})
        table.add(column, cells.value(column, Json()));
      table.add_scalars(cells);
    }
  };
  add_rows("function", attribution.by_function());
  add_rows("line", attribution.by_line());
  add_rows("data", attribution.data);
  return table.text();
}

}  // namespace mmusim::report
