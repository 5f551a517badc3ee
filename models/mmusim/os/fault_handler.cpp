#include <mmusim/os/fault_handler.h>

#include <fmt/core.h>

namespace mmusim {
namespace {

/// Null if the access is illegal.
const Region* region_for(AddressSpace& space, const Access& access) {
  space.settle();
  const Region* const region = space.regions.find(access.address);
  return region != nullptr && has(region->protection, permission_for(access.kind)) ? region : nullptr;
}

}  // namespace

FaultHandler::FaultHandler(UsageMode usage, Processor& processor, VirtualMemory& memory, Scheduler& scheduler,
                           PageIn& page_in, PageOut& page_out, HugePages& huge, Stats& stats)
    : usage_(usage),
      processor_(processor),
      memory_(memory),
      scheduler_(scheduler),
      page_in_(page_in),
      page_out_(page_out),
      huge_(huge),
      page_faults_(stats.counter("os.page_faults")),
      minor_faults_(stats.counter("os.minor_faults")),
      copies_(stats.counter("os.copies_on_write")) {}

Resolution FaultHandler::resolve(Process& process) {
  const Access access = *process.fault;
  const VirtualAddress address = memory_.page_size.base(access.address);
  const Region* const region = region_for(process.space, access);
  if (region == nullptr) return Resolution::illegal;

  const bool made_huge = huge_.try_at_first_touch(process.space, *region, access);
  Page* page = &page_at(process.space, *region, access);
  if (made_huge) {
    count_fault(process, Miss::zero_fill);
  } else if (page->frame && process.held != page) {
    ++minor_faults_;
    process.remedy = std::max(process.remedy, Miss::minor_fault);
  }
  const bool copies = access.is_store() && needs_copy(*region, *page);
  // Pinning a page only to copy it would wake all who wait for a frame, each time that one of them tries.
  const bool readable = page->frame && page->transit != Transit::reading;
  if (!(copies && readable) && !make_resident(process, *page)) return Resolution::blocked;
  if (copies) {
    page = copy_on_write(process, *page, address);
    if (page == nullptr) return Resolution::blocked;
  }
  map(*page, process.space, *region, access);
  process.fault.reset();
  return Resolution::resolved;
}

void FaultHandler::preload(Process& process, const Access& access) {
  const Region* const region = region_for(process.space, access);
  if (region == nullptr || process.space.pages.count(memory_.page_size.base(access.address)) != 0) return;
  const Miss remedy = process.remedy;
  if (huge_.try_at_first_touch(process.space, *region, access)) count_fault(process, Miss::zero_fill);
  Page& page = page_at(process.space, *region, access);
  if (!page.loaded_before && memory_.frames.free() > 0) load_for(process, page);
  if (page.pool != nullptr && page.transit != Transit::reading) map(page, process.space, *region, access);
  process.remedy = remedy;
}

void FaultHandler::map(Page& page, AddressSpace& space, const Region& region, const Access& access) {
  const VirtualAddress address = memory_.page_size.base(access.address);
  const PageFlags protection = protection_for(region, page);
  const bool is_new = Mapper::find(page, space, address) == nullptr;
  // Where software keeps A and D, setting them now saves the retry a second fault.
  const bool marks = usage_ != UsageMode::hardware && has(protection, permission_for(access.kind));
  memory_.mapper.map(page, space, address, protection, flag_if(marks, usage_for(access.kind)));
  if (is_new) huge_.try_to_promote(space, region, address);
}

Page& FaultHandler::page_at(AddressSpace& space, const Region& region, const Access& access) {
  const VirtualAddress address = memory_.page_size.base(access.address);
  Page*& page = space.pages[address];
  if (page != nullptr) return *page;
  if (!region.object) {
    page = &memory_.pages.create();
    if (region.implicit && access.kind == AccessKind::fetch) page->file = {space.program_file, address.value};
    return *page;
  }
  Page*& in_object = region.object->pages[region.offset_of(address)];
  if (in_object == nullptr) {
    in_object = &memory_.pages.create();
    if (region.object->file) in_object->file = {*region.object->file, region.offset_of(address)};
    in_object->writes_to_file = in_object->file.has_value();
  }
  ++in_object->owners;
  page = in_object;
  return *page;
}

/// False if the process has been blocked.
bool FaultHandler::make_resident(Process& process, Page& page) {
  if (page.is_leaving()) page_out_.rescue(page);
  if (!page.frame) {
    if (!find_room(process)) return false;
    load_for(process, page);
  }
  hold(process, page);
  if (page.transit != Transit::reading) return true;
  scheduler_.block(process, ProcessState::awaits_page);
  return false;
}

bool FaultHandler::find_room(Process& process) {
  if (page_in_.make_room()) return true;
  process.remedy = Miss::disk;
  scheduler_.block(process, ProcessState::awaits_frame);
  return false;
}

void FaultHandler::load_for(Process& process, Page& page) {
  page_in_.load(page);
  count_fault(process, page.transit == Transit::reading ? Miss::disk : Miss::zero_fill);
}

void FaultHandler::count_fault(Process& process, Miss remedy) {
  ++page_faults_;
  ++*process.page_faults;
  process.remedy = std::max(process.remedy, remedy);
}

/// The bytes pass through the kernel, so the two pages need not be resident together and one frame is enough.
/// If the process must wait for that frame, the result is null and it starts again, since a file's page can change.
Page* FaultHandler::copy_on_write(Process& process, Page& shared, VirtualAddress address) {
  std::vector<u8> bytes(memory_.page_size.bytes());
  processor_.read(*shared.frame, bytes);
  let_go(process);
  if (!find_room(process)) return nullptr;
  ++copies_;
  memory_.mapper.unmap(shared, process.space, address);
  page_out_.disown(shared);
  Page& own = memory_.pages.create();
  process.space.pages[address] = &own;
  page_in_.load_copy(own, bytes);
  count_fault(process, Miss::zero_fill);
  hold(process, own);
  return &own;
}

void FaultHandler::hold(Process& process, Page& page) {
  if (process.held == &page) return;
  let_go(process);
  Pool::pin(page);
  process.held = &page;
}

void FaultHandler::let_go(Process& process) {
  if (process.held == nullptr) return;
  Pool::unpin(*std::exchange(process.held, nullptr));
  scheduler_.wake_all(ProcessState::awaits_frame);
}

std::string FaultHandler::explain(const Process& process, const Access& access) {
  const std::string what = fmt::format("a {} at {:#x}", name_of(access.kind), access.address.value);
  const Region* const region = process.space.regions.find(access.address);
  if (region == nullptr) return what + ", where nothing is mapped";
  return fmt::format("{}, in the region {:#x}-{:#x} with protection {}", what, region->first.value, region->last.value,
                     describe(region->protection).substr(0, 3));
}

}  // namespace mmusim
