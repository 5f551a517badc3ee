#include <mmusim/os/faults/page_in.h>

#include <algorithm>

namespace mmusim {

PageIn::PageIn(const OsConfig& config, Drivers& drivers, VirtualMemory& memory, Scheduler& scheduler, PageOut& page_out,
               Stats& stats)
    : preload_(config.preload),
      has_warm_cache_(config.page_cache.is_warm),
      drivers_(drivers),
      memory_(memory),
      scheduler_(scheduler),
      page_out_(page_out),
      zero_fills_(stats.counter("os.zero_fills")),
      file_reads_(stats.counter("os.file_reads")),
      swap_ins_(stats.counter("os.swap_ins")) {}

bool PageIn::make_room(Account& account) {
  if (memory_.frames.free() == 0) memory_.mapper.finish_deferred();
  // A process with all its share replaces a page of its own. One with more gives up a second.
  for (int evicted = 0; evicted < 2; ++evicted) {
    Page* const own = memory_.allocation.choose_surplus(account);
    if (own == nullptr) break;
    page_out_.evict(*own);
  }
  if (memory_.frames.free() == 0 && page_out_.leaving() <= scheduler_.count(ProcessState::awaits_frame)) {
    if (Page* const victim = memory_.allocation.choose_victim()) page_out_.evict(*victim);
  }
  page_out_.flush();
  return memory_.frames.free() > 0;
}

void PageIn::settle_in(Page& page, Account& account, std::optional<PhysicalAddress> frame) {
  page.loaded_before = true;
  memory_.frames.assign(page, frame);
  Allocation::add(page, account);
}

void PageIn::load(Page& page, Account& account, std::optional<PhysicalAddress> frame) {
  const bool was_cached = is_cached(page);
  const bool is_free = was_cached || (!page.loaded_before && preload_);
  const detail::UntimedScope scope(drivers_.processor, Cause::page_fault, is_free);
  if (!page.is_on_disk()) {
    ++zero_fills_;
    return fill_with_zeros(page, account, frame);
  }
  settle_in(page, account, frame);
  (page.swap_slot ? swap_ins_ : file_reads_) += was_cached ? 0 : 1;
  if (!is_free) return queue_read(page);
  page.transit = DiskActivity::reading;
  Pool::pin(page);
  read({&page});
}

void PageIn::fill_with_zeros(Page& page, Account& account, std::optional<PhysicalAddress> frame) {
  Processor& processor = drivers_.processor;
  settle_in(page, account, frame);
  const Cycles start = processor.now();
  processor.zero(*page.frame, memory_.page_size.bytes());
  processor.report([&] { return event::FrameFilled{processor.since(start), *page.frame, false}; });
}

Page& PageIn::replace_by_copy(Process& process, VirtualAddress address, Span<u8> bytes,
                              std::optional<PhysicalAddress> frame) {
  const Cycles start = drivers_.processor.now();
  Page& page = memory_.pages.create();
  Page& shared = *process.memory().pages.at(address);
  page.position = shared.position;
  memory_.mapper.unmap(shared, process.memory(), address);
  page_out_.disown(shared);
  process.memory().pages[address] = &page;
  settle_in(page, *process.account, frame);
  page.usage |= PageFlags::dirty;
  drivers_.processor.write(*page.frame, bytes);
  drivers_.processor.report([&] { return event::FrameFilled{drivers_.processor.since(start), *page.frame, true}; });
  return page;
}

void PageIn::load_ahead(Page& page, Account& account) {
  settle_in(page, account);
  page.is_read_ahead = true;
  queue_read(page);
}

void PageIn::queue_read(Page& page) {
  page.transit = DiskActivity::reading;
  Pool::pin(page);
  queued_.push_back(&page);
}

void PageIn::start_reads() {
  if (queued_.empty()) return;
  const Page* const wanted = queued_[0];
  const auto order = [&](const Page* page) { return std::pair(place_of(*page).volume, place_of(*page).offset); };
  std::sort(queued_.begin(), queued_.end(), [&](const Page* a, const Page* b) { return order(a) < order(b); });
  std::vector<std::vector<Page*>> runs;
  std::pair<FileId, u64> next;
  for (Page* page : std::exchange(queued_, {})) {
    if (runs.empty() || order(page) != next) runs.emplace_back();
    runs.back().push_back(page);
    next = {order(page).first, order(page).second + memory_.page_size.bytes()};
  }
  // The page that was queued first is the one that a process is waiting for.
  std::stable_partition(runs.begin(), runs.end(),
                        [&](const auto& run) { return std::count(run.begin(), run.end(), wanted) > 0; });
  for (std::vector<Page*>& run : runs) read(std::move(run));
}

void PageIn::read(std::vector<Page*> run) {
  Processor& processor = drivers_.processor;
  const Cycles start = processor.now();
  event::PageInStarted started{{}, *run[0]->frame, run.size(), run[0]->swap_slot.has_value()};
  const DiskCommand command = processor.time().is_frozen() ? DiskCommand::read_at_once : DiskCommand::read;
  DiskRequest request{command, place_of(*run[0]), memory_.page_size.bytes(), {}, {}};
  for (const Page* page : run) request.segments.push_back(*page->frame);
  request.done = [this, pages = std::move(run)](bool succeeded) {
    for (Page* page : pages) {
      if (!succeeded && pages.size() > 1) {
        read({page});  // One bad place must not lose its neighbours.
        continue;
      }
      if (!succeeded) page_out_.lose(*page);
      page->transit = DiskActivity::none;
      Pool::unpin(*page);
      scheduler_.wake_all(ProcessState::awaits_page, page);
      if (page->pins == 0) scheduler_.wake_all(ProcessState::awaits_frame);
      page_out_.settle(*page);
    }
    page_out_.flush();
  };
  drivers_.disk.submit(std::move(request));
  started.time = processor.since(start);
  processor.report([&] { return started; });
}

}  // namespace mmusim
