// Cuts a stretch of keys out of an ordered map.
#pragma once

namespace mmusim {

/// Removes the entries from `first` to `last`, both included, and returns them.
template <class Map>
Map take_range(Map& map, const typename Map::key_type& first, const typename Map::key_type& last) {
  Map taken;
  for (auto at = map.lower_bound(first); at != map.end() && at->first <= last;)
    taken.insert(taken.end(), map.extract(at++));
  return taken;
}

}  // namespace mmusim
