#include <mmusim/os/page_out.h>

#include <fmt/core.h>

namespace mmusim {

PageOut::PageOut(const OsConfig& config, Drivers& drivers, VirtualMemory& memory, Scheduler& scheduler, Stats& stats)
    : cluster_(config.daemon.cluster),
      processor_(drivers.processor),
      disk_(drivers.disk),
      memory_(memory),
      scheduler_(scheduler),
      evictions_(stats.counter("os.evictions")),
      writebacks_(stats.counter("os.writebacks")),
      file_writebacks_(stats.counter("os.file_writebacks")),
      rescues_(stats.counter("os.rescues")) {}

void PageOut::evict(Page& page) {
  ++evictions_;
  ++leaving_;
  const Cycles start = processor_.now();
  const VirtualAddress address = page.mappings.empty() ? VirtualAddress{} : page.mappings[0].address;
  page.pool->remove(page);
  memory_.mapper.unmap_everywhere(page);
  processor_.note(start, "victim", [&] {
    return fmt::format("page {:#x} in frame {:#x}, {}", address.value, page.frame->value,
                       has(page.usage, PageFlags::dirty) ? "dirty" : "clean");
  });
  settle(page);
}

void PageOut::rescue(Page& page) {
  ++rescues_;
  --leaving_;
  memory_.pool.add(page);
  // Someone may have been counting on this frame.
  scheduler_.wake_all(ProcessState::awaits_frame);
}

void PageOut::disown(Page& page) {
  if (--page.owners > 0) return;
  if (page.pool != nullptr) {
    page.pool->remove(page);
    ++leaving_;
  }
  settle(page);
}

void PageOut::settle(Page& page) {
  if (page.transit != Transit::none) return;
  if (page.is_leaving()) {
    if (page.owners > 0 && has(page.usage, PageFlags::dirty)) return queue_write(page);
    free_frame(page);
  }
  if (page.owners > 0) return;
  memory_.swap.release(page);
  memory_.pages.destroy(page);
}

void PageOut::free_frame(Page& page) {
  --leaving_;
  page.usage = PageFlags::none;
  memory_.frames.release(page);
  scheduler_.wake_all(ProcessState::awaits_frame);
}

void PageOut::queue_write(Page& page) {
  page.usage &= ~PageFlags::dirty;
  page.transit = Transit::writing;
  if (page.writes_to_file) {
    ++file_writebacks_;
    Page* const alone = &page;
    return write({&alone, 1}, *page.file);
  }
  ++writebacks_;
  memory_.swap.release(page);
  for_swap_.push_back(&page);
}

void PageOut::flush() {
  for (Span<Page* const> left(for_swap_); !left.empty();) {
    const Span<Page* const> cluster = left.first(memory_.swap.assign_run(left.first(cluster_)));
    write(cluster, memory_.swap.place_of(*cluster[0]));
    left = left.from(cluster.size());
  }
  for_swap_.clear();
}

void PageOut::write(Span<Page* const> cluster, DiskPlace place) {
  DiskRequest request{DiskCommand::write, place, memory_.page_size.bytes(), {}, {}};
  for (const Page* page : cluster) request.segments.push_back(*page->frame);
  request.done = [this, pages = std::vector<Page*>(cluster.begin(), cluster.end())] {
    for (Page* page : pages) {
      page->transit = Transit::none;
      settle(*page);
    }
    flush();
  };
  disk_.submit(std::move(request));
}

}  // namespace mmusim
