#include <mmusim/os/page_in.h>

#include <fmt/core.h>

namespace mmusim {

PageIn::PageIn(const OsConfig& config, Drivers& drivers, VirtualMemory& memory, Scheduler& scheduler, PageOut& page_out,
               Stats& stats)
    : preload_(config.preload),
      drivers_(drivers),
      memory_(memory),
      scheduler_(scheduler),
      page_out_(page_out),
      zero_fills_(stats.counter("os.zero_fills")),
      file_reads_(stats.counter("os.file_reads")),
      swap_ins_(stats.counter("os.swap_ins")) {}

bool PageIn::make_room() {
  if (memory_.frames.free() > 0) return true;
  if (page_out_.leaving() > scheduler_.count(ProcessState::awaits_frame)) return false;
  if (Page* const victim = memory_.pool.choose_victim()) {
    page_out_.evict(*victim);
    page_out_.flush();
  }
  return memory_.frames.free() > 0;
}

void PageIn::load(Page& page) {
  Processor& processor = drivers_.processor;
  const bool is_free = !std::exchange(page.loaded_before, true) && preload_;
  Timeline frozen = processor.time().frozen();
  const Processor::Scope scope(processor, is_free ? frozen : processor.time(), Cause::page_fault);

  memory_.frames.assign(page);
  memory_.pool.add(page);
  const Cycles start = processor.now();
  const char* const deed = page.swap_slot ? "start swap-in" : page.file ? "start file read" : "zero-fill";
  if (page.swap_slot) {
    ++swap_ins_;
    read(page, memory_.swap.place_of(page));
  } else if (page.file) {
    ++file_reads_;
    read(page, *page.file);
  } else {
    ++zero_fills_;
    processor.zero(*page.frame, memory_.page_size.bytes());
  }
  processor.note(start, deed, [&] { return fmt::format("into frame {:#x}", page.frame->value); });
}

void PageIn::load_copy(Page& page, Span<u8> bytes) {
  const Cycles start = drivers_.processor.now();
  page.loaded_before = true;
  page.usage |= PageFlags::dirty;
  memory_.frames.assign(page);
  memory_.pool.add(page);
  drivers_.processor.write(*page.frame, bytes);
  drivers_.processor.note(start, "copy", [&] { return fmt::format("into frame {:#x}", page.frame->value); });
}

void PageIn::read(Page& page, DiskPlace place) {
  page.transit = Transit::reading;
  Pool::pin(page);
  const auto done = [this, &page] {
    page.transit = Transit::none;
    Pool::unpin(page);
    scheduler_.wake_all(ProcessState::awaits_page, &page);
    if (page.pins == 0) scheduler_.wake_all(ProcessState::awaits_frame);
    page_out_.settle(page);
  };
  const DiskCommand command = drivers_.processor.time().is_frozen() ? DiskCommand::read_at_once : DiskCommand::read;
  drivers_.disk.submit({command, place, memory_.page_size.bytes(), {*page.frame}, done});
}

}  // namespace mmusim
