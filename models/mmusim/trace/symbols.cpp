#include <mmusim/trace/symbols.h>

#include <algorithm>

namespace mmusim {

void append_owned(std::vector<OwnedRange>& onto, std::size_t place, const std::vector<OwnedRange>& all,
                  std::size_t first, std::size_t end) {
  const auto is_earlier = [first](const OwnedRange& range) { return range.reference < first; };
  auto range = std::partition_point(all.begin(), all.end(), is_earlier);
  for (; range != all.end() && range->reference < end; ++range)
    onto.emplace_back(*range).reference = static_cast<u32>(place + range->reference - first);
}

void TraceSymbols::add(const NewSymbols& symbols) {
  for (const NamedCode& code : symbols.code) {
    RangeMap<Line>& lines = lines_[code.place.object];
    for (const NamedCode::Line& line : code.lines) lines.assign(line.offset, line.bytes, {places_.size(), line.number});
    places_.push_back(code.place);
  }
  for (const DataOwner& owner : symbols.owners) owners_[owner.number] = owner;
}

SourcePlace TraceSymbols::place_of(const std::string& object, u64 offset) const {
  const auto lines = lines_.find(object);
  const Line* const line = lines == lines_.end() ? nullptr : lines->second.find(offset);
  if (line == nullptr) return {object, {}, {}};
  SourcePlace place = places_[line->place];
  place.line = line->number;
  return place;
}

const DataOwner* TraceSymbols::owner(u32 number) const {
  const auto found = owners_.find(number);
  return found == owners_.end() ? nullptr : &found->second;
}

}  // namespace mmusim
