// Remembers the map that each of a process's addresses came from, so that a mapping that grows can be continued.
#pragma once

#include <mmusim/trace/record.h>

#include <map>

namespace mmusim::record {

class MappingOrigins {
 public:
  void follow(const TraceEvent& event);
  /// Makes `map` show what comes next after the page just below it.
  void continue_from_below(TraceEvent& map) const;
  /// The map that holds `address`, as if it began there.
  TraceEvent seen_from(VirtualAddress address) const;

 private:
  void replace(const TraceEvent& map);

  /// Each holds from its key up to the next. Unmapping changes nothing, since only what is mapped can move or grow.
  std::map<VirtualAddress, TraceEvent> maps_{{VirtualAddress{}, TraceEvent{}}};
};

}  // namespace mmusim::record
