#include <mmusim/observe/attribution.h>

#include <algorithm>
#include <tuple>

namespace mmusim {
namespace {

template <class Row>
void sort_by_misses(std::vector<Row>& rows) {
  std::stable_sort(rows.begin(), rows.end(), [](const Row& a, const Row& b) {
    return std::tie(a.costs.misses, a.costs.faults) > std::tie(b.costs.misses, b.costs.faults);
  });
}

std::vector<CodeCosts> gather(const std::vector<CodeCosts>& instructions, bool keeps_lines) {
  std::map<std::tuple<std::string, std::string, std::string, u32>, std::size_t> places;
  std::vector<CodeCosts> gathered;
  for (const CodeCosts& instruction : instructions) {
    SourcePlace place = instruction.place;
    if (!keeps_lines) place.line = 0;
    const auto [known, is_new] =
        places.try_emplace({place.object, place.function, place.file, place.line}, gathered.size());
    if (is_new) gathered.push_back({place, instruction.offset, {}});
    gathered[known->second].costs += instruction.costs;
  }
  sort_by_misses(gathered);
  return gathered;
}

}  // namespace

MissCosts& MissCosts::operator+=(const MissCosts& more) {
  for (const MissCostField& field : miss_cost_fields) this->*field.member += more.*field.member;
  return *this;
}

std::vector<CodeCosts> Attribution::by_function() const { return gather(instructions, false); }
std::vector<CodeCosts> Attribution::by_line() const { return gather(instructions, true); }

MissCosts Attribution::total() const {
  MissCosts sum;
  for (const CodeCosts& instruction : instructions) sum += instruction.costs;
  return sum;
}

void Attribution::sort() {
  sort_by_misses(instructions);
  sort_by_misses(data);
}

}  // namespace mmusim
