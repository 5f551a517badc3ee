#include <mmusim/base/error.h>
#include <mmusim/base/units.h>
#include <mmusim/os/faults/segment_faults.h>

#include <fmt/format.h>

#include <algorithm>

namespace mmusim {
namespace {

bool is_readable(const Page* page) { return page->frame && page->transit != DiskActivity::reading; }

/// Null in place of each that a copy will replace.
std::vector<Page*> without_originals(std::vector<Page*> pages) {
  std::replace_if(
      pages.begin(), pages.end(), [](const Page* page) { return page->owners > 1; }, nullptr);
  return pages;
}

}  // namespace

SegmentFaults::SegmentFaults(const OsConfig& config, Processor& processor, VirtualMemory& memory, Scheduler& scheduler,
                             PageIn& page_in, PageOut& page_out, Stats& stats)
    : config_(config),
      processor_(processor),
      memory_(memory),
      scheduler_(scheduler),
      page_in_(page_in),
      page_out_(page_out),
      placer_(config.segments, processor, memory, page_out, stats),
      page_bytes_(memory.page_size.bytes()),
      faults_(stats.counter("os.page_faults")),
      minor_faults_(stats.counter("os.minor_faults")),
      copies_(stats.counter("os.copies_on_write")),
      growths_(stats.counter("segments.growths")) {}

bool SegmentFaults::resolve(Process& process, const Access& access) {
  Extent extent = stretch(process.memory(), access);
  const auto is_borrowed = [&](const Page* page) { return !extent.is_shared && page->owners > 1; };
  const bool copies = access.is_store() && std::any_of(extent.pages.begin(), extent.pages.end(), is_borrowed);
  if (copies && !copy_on_write(process, extent)) return false;
  const bool is_in = copies && std::all_of(extent.pages.begin(), extent.pages.end(), is_readable);
  if (!is_in && !bring_in(process, extent)) return false;

  const bool must_not_write = std::any_of(extent.pages.begin(), extent.pages.end(), is_borrowed);
  for (Page* page : extent.pages) memory_.allocation.activate(*page, *process.account);
  memory_.mapper.map_segment(process.memory(), extent.first, extent.pages,
                             extent.protection & ~flag_if(must_not_write, PageFlags::write),
                             flag_if(software_marks(config_.paging.usage), usage_for(access.kind)));
  return true;
}

SegmentFaults::Extent SegmentFaults::stretch(AddressSpace& space, const Access& access) {
  const PageSize size = *config_.segments.contiguous_size;
  const VirtualAddress bottom = size.base(access.address);
  const VirtualAddress top = bottom + (size.bytes() - page_bytes_);
  VirtualAddress first = memory_.page_size.base(access.address);
  VirtualAddress last = first;
  if (const auto lowest = space.pages.lower_bound(bottom); lowest != space.pages.end() && lowest->first <= top) {
    const VirtualAddress highest = std::prev(space.pages.upper_bound(top))->first;
    growths_ += first < lowest->first || last > highest ? 1 : 0;
    first = std::min(first, lowest->first);
    last = std::max(last, highest);
  }
  if (config_.segments.reach_an_end) {
    if (first - bottom <= top - last) {
      first = bottom;
    } else {
      last = top;
    }
  }
  if ((last - first) / page_bytes_ >= memory_.frames.total()) {
    throw Error(fmt::format(
        "a segment has grown to {}, which is more than memory holds. Raise os.frames, or lower paging.segment_size.",
        format_size(last - first + page_bytes_)));
  }

  Extent extent{first, {}};
  const Region hole;
  for (VirtualAddress address = first; address <= last; address = address + page_bytes_) {
    const Region* const region = space.regions.find(address);
    extent.pages.push_back(&memory_.page_at(space, region != nullptr ? *region : hole, {address, access.kind}));
    if (region == nullptr) continue;
    extent.protection |= region->protection;
    extent.is_shared = region->shared;
  }
  return extent;
}

/// Gathers the pages into one run of frames, with a free frame for each that has none, or else blocks the process.
std::optional<PhysicalAddress> SegmentFaults::place(Process& process, const std::vector<Page*>& pages) {
  scheduler_.let_go(process);
  bool has_rescued = false;
  for (Page* page : pages) {
    if (page == nullptr || !page->is_leaving()) continue;
    page_out_.rescue(*page, *process.account);
    has_rescued = true;
  }
  const auto start = placer_.place(pages);
  if (!start) {
    // Waking the others now would let them evict the page again, without end. The end of its write wakes them all.
    scheduler_.block_for_frame(process);
    return std::nullopt;
  }
  if (has_rescued) scheduler_.wake_all(ProcessState::awaits_frame);
  placer_.gather(pages, *start);
  return start;
}

/// Leaves the pages in a run of frames, and pinned.
bool SegmentFaults::bring_in(Process& process, const Extent& extent) {
  const bool is_new_fault = process.held == nullptr;
  const auto start = place(process, extent.pages);
  if (!start) return false;
  bool loaded = false;
  for (std::size_t index = 0; index < extent.pages.size(); ++index) {
    Page& page = *extent.pages[index];
    if (page.frame) continue;
    memory_.refaults += page.loaded_before ? 1 : 0;
    if (page.is_on_disk()) process.fault_is_major = true;
    page_in_.load(page, *process.account, *start + index * page_bytes_);
    loaded = true;
  }
  page_in_.start_reads();
  faults_ += loaded ? 1 : 0;
  *process.page_faults += loaded ? 1 : 0;
  minor_faults_ += is_new_fault && !loaded ? 1 : 0;
  process.remedy = std::max(process.remedy, loaded ? MissKind::zero_fill : MissKind::minor_fault);

  const auto reading = std::find_if(extent.pages.rbegin(), extent.pages.rend(),
                                    [](const Page* page) { return page->transit == DiskActivity::reading; });
  scheduler_.hold(process, reading != extent.pages.rend() ? **reading : *extent.pages[0], extent.pages);
  if (reading == extent.pages.rend()) return true;
  process.remedy = MissKind::disk;
  scheduler_.block(process, ProcessState::awaits_page);
  return false;
}

/// A descriptor has one write bit, so the first store copies all of the segment.
bool SegmentFaults::copy_on_write(Process& process, Extent& extent) {
  const auto lacks_original = [](const Page* page) { return page->owners > 1 && !is_readable(page); };
  if (std::any_of(extent.pages.begin(), extent.pages.end(), lacks_original) && !bring_in(process, extent)) return false;
  scheduler_.let_go(process);
  if (!placer_.has_room(without_originals(extent.pages))) copy_over_originals(process, extent);

  std::map<std::size_t, std::vector<u8>> originals;
  for (std::size_t index = 0; index < extent.pages.size(); ++index) {
    if (extent.pages[index]->owners > 1) originals[index] = bytes_of(*extent.pages[index]);
  }
  const auto start = place(process, without_originals(extent.pages));
  if (!start) return false;
  ++faults_;
  ++*process.page_faults;
  for (auto& [index, bytes] : originals) replace(process, extent, index, bytes, *start + index * page_bytes_);
  scheduler_.hold(process, *extent.pages[0], extent.pages);
  return true;
}

/// An original that nobody else uses gives its frame to its copy. Were the process to wait for another frame, the
/// original could be evicted meanwhile and be brought in again, without end.
void SegmentFaults::copy_over_originals(Process& process, Extent& extent) {
  for (std::size_t index = 0; index < extent.pages.size(); ++index) {
    Page& page = *extent.pages[index];
    const bool is_unused = page.pins == 0 && page.mappings.empty() && page.transit == DiskActivity::none;
    if (page.owners == 1 || !is_unused || has(page.usage, PageFlags::dirty)) continue;
    std::vector<u8> bytes = bytes_of(page);
    const PhysicalAddress frame = *page.frame;
    page_out_.evict(page);
    replace(process, extent, index, bytes, frame);
  }
}

std::vector<u8> SegmentFaults::bytes_of(const Page& page) {
  std::vector<u8> bytes(page_bytes_);
  processor_.read(*page.frame, bytes);
  return bytes;
}

void SegmentFaults::replace(Process& process, Extent& extent, std::size_t index, Span<u8> bytes,
                            PhysicalAddress frame) {
  ++copies_;
  extent.pages[index] = &page_in_.replace_by_copy(process, extent.first + index * page_bytes_, bytes, frame);
}

}  // namespace mmusim
