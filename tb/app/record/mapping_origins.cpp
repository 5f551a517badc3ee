#include <record/mapping_origins.h>

namespace mmusim::record {

void MappingOrigins::follow(const TraceEvent& event) {
  if (event.kind == TraceEventKind::exec) *this = {};
  if (event.kind == TraceEventKind::map) replace(event);
  if (event.kind != TraceEventKind::move) return;
  TraceEvent moved = seen_from(event.start);  // mremap takes its range from one mapping.
  moved.start = event.destination();
  moved.length = event.length;
  replace(moved);
}

void MappingOrigins::continue_from_below(TraceEvent& map) const {
  const TraceEvent below = seen_from(map.start - TraceEvent::grain.bytes());
  map.backing = below.backing;
  map.shared = below.shared;
  map.name = below.name;
  map.identity = below.identity;
  map.offset = below.name.empty() ? 0 : below.offset + TraceEvent::grain.bytes();
}

TraceEvent MappingOrigins::seen_from(VirtualAddress address) const {
  TraceEvent map = std::prev(maps_.upper_bound(address))->second;
  map.offset += address - map.start;
  map.start = address;
  return map;
}

void MappingOrigins::replace(const TraceEvent& map) {
  const VirtualAddress end = map.start + map.length;
  maps_[end] = seen_from(end);
  maps_.erase(maps_.lower_bound(map.start), maps_.lower_bound(end));
  maps_[map.start] = map;
}

}  // namespace mmusim::record
