#include <mmusim/base/breakdown.h>
#include <mmusim/platform/swapping.h>

#include <algorithm>

namespace mmusim {

/// Cycles are not charged to single pages. So the disk's waits are shared out by its transfers, and the OS's work by
/// the frames that it filled. A file's first reading and a page's first touch are no swapping.
std::optional<double> share_if_mostly_swapping(const Json& result) {
  const auto count = [&](const std::string& path) {
    const Json* const found = find_path(result, path);
    return found != nullptr ? found->get<u64>() : 0;
  };
  const u64 file_reads = count("os.file_reads");
  const u64 read_again = std::min(file_reads, count("os.file_evictions"));
  const u64 swapped = count("os.swap_ins") + count("os.writebacks") + count("os.file_writebacks") +
                      count("host.evictions") + read_again;
  const double of_disk = ratio(swapped, swapped + file_reads - read_again);

  const u64 evictions = count("os.evictions");
  const u64 filled = count("os.zero_fills") + file_reads + count("os.swap_ins") + count("os.copies_on_write");
  const double of_os = ratio(evictions, std::max(evictions, filled));

  u64 at_work = 0;
  for (const CauseInfo& info : causes)
    at_work += info.cause == Cause::idle ? 0 : count(std::string("breakdown.") + info.name);
  const double share = of_disk * ratio(count("breakdown.disk_wait"), at_work) +
                       of_os * ratio(count("breakdown.page_fault") + count("breakdown.daemon"), at_work);
  return share > 0.5 ? std::optional(share) : std::nullopt;
}

}  // namespace mmusim
