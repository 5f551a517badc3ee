#include <mmusim/os/faults/adaptive_windows.h>

namespace mmusim::detail {

ReadWindow next_file_window(FileReading& reading, u64 index, bool is_cached, u64 most) {
  constexpr u64 many_misses = 100;
  if (!is_cached) {
    reading.misses = std::min(reading.misses + 1, 10 * many_misses);
    if (reading.misses > many_misses) return {};
    reading.start = index - std::min(index, most / 2);
    reading.size = most;
    reading.marker = reading.start + most - most / 4;
    return {reading.start, reading.size};
  }
  reading.misses -= std::min<u64>(reading.misses, 1);
  if (reading.marker != index) return {};
  reading.start += reading.size;
  reading.size = std::min(reading.size * (reading.size < most / 16 ? 4 : 2), most);
  reading.marker = reading.start;
  return {reading.start, reading.size};
}

ReadWindow next_swap_window(SwapReading& reading, VirtualAddress page, PageSize page_size, u64 most) {
  constexpr u64 cluster = 8;
  const u64 index = raw(page_size.number(page));
  const u64 before = raw(page_size.number(std::exchange(reading.page, page)));
  const bool goes_up = index == before + 1;
  const bool goes_down = index + 1 == before;
  const u64 hits = std::exchange(reading.hits, 0);
  u64 earned = goes_up || goes_down ? 2 : 1;
  if (hits > 0) earned = bit(ceil_log2(hits + 2));
  const u64 size = std::max(std::min({earned, cluster, most}), reading.window / 2);
  reading.window = size;
  if (goes_up) return {index, size};
  const u64 behind = goes_down ? size - 1 : (size - 1) / 2;
  return {index - std::min(index, behind), size};
}

}  // namespace mmusim::detail
