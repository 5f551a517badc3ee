#include <mmusim/base/error.h>
#include <mmusim/base/units.h>
#include <mmusim/os/reclaim/page_out.h>

#include <fmt/format.h>

namespace mmusim {

PageOut::PageOut(const OsConfig& config, Drivers& drivers, VirtualMemory& memory, Scheduler& scheduler, Stats& stats)
    : cluster_(config.daemon.cluster),
      may_kill_(config.load.oom_killer),
      processor_(drivers.processor),
      disk_(drivers.disk),
      memory_(memory),
      scheduler_(scheduler),
      evictions_(stats.counter("os.evictions")),
      file_evictions_(stats.counter("os.file_evictions")),
      writebacks_(stats.counter("os.writebacks")),
      file_writebacks_(stats.counter("os.file_writebacks")),
      rescues_(stats.counter("os.rescues")),
      lost_(stats.counter("os.pages_lost")) {
  memory.allocation.services().clean = [this](Page& page) { clean(page); };
}

void PageOut::clean(Page& page) {
  if (page.transit == DiskActivity::none && memory_.mapper.test_and_clear(page, PageFlags::dirty)) queue_write(page);
}

void PageOut::evict(Page& page) {
  const std::vector<Page*> fellows = memory_.mapper.fellows_of(page);
  evict_alone(page);
  for (Page* fellow : fellows) {
    if (fellow->pool != nullptr && fellow->pins == 0 && fellow->mappings.empty()) evict_alone(*fellow);
  }
}

void PageOut::evict_alone(Page& page) {
  memory_.mapper.finish_deferred();
  const Mapper::Reason reason(memory_.mapper, ShootdownCause::eviction);
  ++evictions_;
  file_evictions_ += page.file && !page.swap_slot ? 1 : 0;
  ++leaving_;
  const Cycles start = processor_.now();
  const VirtualAddress address = page.mappings.empty() ? VirtualAddress{} : page.mappings.front().address;
  page.pool->remove(page);
  memory_.mapper.unmap_everywhere(page);
  processor_.report([&] {
    return event::PageEvicted{processor_.since(start), address, *page.frame, has(page.usage, PageFlags::dirty)};
  });
  settle(page);
}

void PageOut::rescue(Page& page, Account& account) {
  ++rescues_;
  --leaving_;
  Allocation::add(page, account);
}

void PageOut::disown(Page& page) {
  if (--page.owners > 0) return;
  if (page.pins > 0) scheduler_.take_from_holders(page);
  if (page.pool != nullptr) {
    page.pool->remove(page);
    ++leaving_;
  }
  settle(page);
}

void PageOut::settle(Page& page) {
  if (page.transit != DiskActivity::none) return;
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
  page.is_read_ahead = false;
  memory_.frames.release(page);
  scheduler_.wake_all(ProcessState::awaits_frame);
}

void PageOut::queue_write(Page& page) {
  page.usage &= ~PageFlags::dirty;
  page.transit = DiskActivity::writing;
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
  const std::vector<Page*> queued = std::exchange(for_swap_, {});  // A write may complete at once, and flush again.
  for (Span<Page* const> left(queued); !left.empty();) {
    const Span<Page* const> cluster = left.first(memory_.swap.assign_run(left.first(cluster_)));
    out_of_swap_ = cluster.empty();
    if (out_of_swap_) {
      keep(left);
      break;
    }
    write(cluster, memory_.swap.place_of(*cluster[0]));
    left = left.from(cluster.size());
  }
}

void PageOut::keep(Span<Page* const> unwritten) {
  if (!may_kill_) {
    throw Error(
        fmt::format("swap is full: all {} of it holds pages, and another must be written. Raise os.swap_size or "
                    "os.frames, or set os.oom_killer=true.",
                    format_size(memory_.swap.bytes())));
  }
  for (Page* page : unwritten) {
    --writebacks_;
    page->transit = DiskActivity::none;
    page->usage |= PageFlags::dirty;
    if (page->pool != nullptr) continue;
    --leaving_;
    Allocation::add(*page, *page->account);
  }
}

/// After a failure the page is dirty still. In swap it tries other slots, but a file has only the one place for it.
void PageOut::on_written(Page& page, bool succeeded) {
  constexpr u8 most_slots_tried = 8;
  page.transit = DiskActivity::none;
  if (page.failed_writes < most_slots_tried) ++page.failed_writes;
  if (succeeded) page.failed_writes = 0;
  if (!succeeded) {
    memory_.swap.retire(page);
    page.usage |= PageFlags::dirty;
    if (page.is_leaving() && (page.writes_to_file || page.failed_writes == most_slots_tried)) lose(page);
  }
  if (page.pool != nullptr) scheduler_.wake_all(ProcessState::awaits_frame);  // It can be moved now.
  settle(page);
}

void PageOut::lose(Page& page) {
  ++lost_;
  page.is_lost = has_lost_any_ = true;
  page.usage = PageFlags::none;
  memory_.swap.retire(page);
  if (page.pool == nullptr) return;
  page.pool->remove(page);
  ++leaving_;
}

void PageOut::write(Span<Page* const> cluster, DiskPlace place) {
  const DiskCommand command = processor_.time().is_frozen() ? DiskCommand::write_at_once : DiskCommand::write;
  DiskRequest request{command, place, memory_.page_size.bytes(), {}, {}};
  for (const Page* page : cluster) request.segments.push_back(*page->frame);
  request.done = [this, pages = std::vector<Page*>(cluster.begin(), cluster.end())](bool succeeded) {
    for (Page* page : pages) on_written(*page, succeeded);
    flush();
  };
  disk_.submit(std::move(request));
}

}  // namespace mmusim
