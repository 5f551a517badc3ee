#include <mmusim/base/error.h>
#include <mmusim/os/faults/refill_handler.h>
#include <mmusim/paging/walking.h>

#include <fmt/format.h>

namespace mmusim {
namespace {

constexpr PageFlags kernel_data = PageFlags::read | PageFlags::write | PageFlags::usage | PageFlags::global;
constexpr PageFlags kernel_code = PageFlags::read | PageFlags::execute | PageFlags::accessed | PageFlags::global;

}  // namespace

RefillHandler::RefillHandler(const OsConfig& config, const MemoryLayout& layout, const TableFormat& format,
                             Drivers& drivers, TlbLines& lines, Stats& stats)
    : config_(config),
      layout_(layout),
      format_(format),
      processor_(drivers.processor),
      mmu_(drivers.mmu),
      lines_(lines),
      refills_(stats.counter("refill.traps")),
      reads_(stats.counter("refill.reads")),
      kernel_refills_(stats.counter("refill.kernel_traps")),
      table_faults_(stats.counter("kernel.table_faults")) {
  processor_.on_kernel_fault([this] { on_kernel_fault(mmu_.read_fault()); });
}

Translation RefillHandler::kernel_translation(unsigned page) const {
  return {layout_.kernel_page(page),
          layout_.kernel + page * layout_.page_size.bytes(),
          layout_.page_size,
          {},
          MemoryLayout::is_code(page) ? kernel_code : kernel_data};
}

void RefillHandler::boot(TableSet& tables) {
  if (config_.kernel_references) {
    if (!kernel_table_) {
      kernel_table_ = tables.create_for_kernel();
      for (unsigned page = 0; page < MemoryLayout::kernel_pages; ++page) kernel_table_->map(kernel_translation(page));
    }
    mmu_.set_kernel_table(layout_.kernel_start, kernel_table_->root(),
                          config_.mapped_tables ? layout_.table_window() : 0);
  }
  wire(TlbSelect::first, config_.tlb.wired);
  wire(TlbSelect::instruction, config_.tlb.wired_instruction);
  mmu_.enable(config_.paging, config_.software_refill);
}

/// Wires the hottest of the kernel's pages that this array serves.
void RefillHandler::wire(u64 array, unsigned count) {
  if (count == 0) return;
  mmu_.set_wired(array, count);
  const unsigned pages_per_entry = std::max(config_.tlb.subpages, config_.tlb.split ? 2U : 1U);
  for (unsigned page = 0; config_.kernel_references && page < MemoryLayout::kernel_pages; ++page) {
    const bool belongs = !config_.tlb.split || MemoryLayout::is_code(page) == (array == TlbSelect::instruction);
    if (!belongs || page / pages_per_entry >= count) continue;
    mmu_.write_entry(array, page / pages_per_entry, kernel_translation(page));
    wired_pages_ |= 1U << page;
  }
}

/// The handler must not miss on its own code or stack, so unless they are wired it runs untranslated.
void RefillHandler::run_own_code() {
  for (unsigned page = 0; config_.kernel_references && page < 2; ++page) {
    if ((wired_pages_ >> page & 1) != 0) {
      processor_.reference(MemoryLayout::is_code(page) ? AccessKind::fetch : AccessKind::store,
                           layout_.kernel_page(page));
    } else {
      processor_.load(kernel_translation(page).frame);
    }
  }
  processor_.spend(config_.costs.refill);
}

bool RefillHandler::refill(const FaultReport& report, AddressSpace* space) {
  const Access& access = report.access;
  ++(access.is_kernel() ? kernel_refills_ : refills_);
  run_own_code();
  Walk walk;
  walk.access = access;
  walk.root = access.is_kernel() ? kernel_table_->root() : space->table->root();
  walk.root.system = access.is_kernel();
  walk.rights = plain_rights.of(access);
  walk.asid = mmu_.active_asid();
  walk.needs = lines_.is_active() ? PageFlags::none : usage_for(access.kind);
  walk.may_update = walker_marks(config_.paging.usage);
  format_.begin(walk);
  drive(walk);
  if (walk.fault != Fault::none) return false;
  if (report.fault != Fault::refill) {
    mmu_.update(walk.leaf);
  } else if (!lines_.is_active()) {
    for (const Translation& page : line_around(walk)) mmu_.fill(access.kind, page);
  } else {
    const auto known = lines_.index_of(space, access.address);
    std::vector<Translation> line = known ? std::vector{walk.leaf} : line_around(walk);
    const unsigned index = known ? *known : lines_.claim(space, access.address);
    for (Translation& page : line) {
      page.flags &= ~PageFlags::usage;
      mmu_.write_entry(TlbSelect::first, index, page);
    }
  }
  return true;
}

/// Every valid page that shares a TLB tag with the one found, which comes last.
std::vector<Translation> RefillHandler::line_around(const Walk& found) {
  const PageSize size = found.leaf.size;
  const auto line_size = PageSize::from_bytes(size.bytes() * config_.tlb.subpages);
  const std::vector<PageSize>& spans = format_.geometry().table_spans;
  const bool in_one_table = size == layout_.page_size && !spans.empty() && spans.back().shift() >= line_size.shift();
  std::vector<Translation> line;
  for (u64 offset = 0; offset < line_size.bytes(); offset += size.bytes()) {
    Walk walk = found;
    walk.access.address = line_size.base(found.leaf.page) + offset;
    if (walk.access.address == found.leaf.page) continue;
    walk.needs = PageFlags::none;
    walk.rights = {};
    if (in_one_table) {
      format_.enter(walk);
    } else {
      format_.begin(walk);
    }
    drive(walk);
    if (walk.fault == Fault::none && walk.leaf.size == size) line.push_back(walk.leaf);
  }
  line.push_back(found.leaf);
  return line;
}

void RefillHandler::drive(Walk& walk) {
  finish_walk(format_, walk, [this](const Walk& at, u64& word) {
    word = perform(at);
    return true;
  });
}

u64 RefillHandler::perform(const Walk& walk) {
  const Step& step = walk.step;
  if (step.kind == Step::Kind::update) {
    processor_.store(step.address, step.desired, step.bytes);
    return step.expected;
  }
  const Cycles start = processor_.now();
  const VirtualAddress in_window{step.address.value + layout_.table_window()};
  const u64 word = config_.mapped_tables && !walk.root.system
                       ? processor_.reference(AccessKind::load, in_window, step.bytes)
                       : processor_.load(step.address, step.bytes);
  reads_ += walk.root.system ? 0 : 1;
  processor_.report([&] { return event::TableRead{processor_.since(start), format_, walk, word, std::nullopt}; });
  return word;
}

void RefillHandler::on_kernel_fault(const FaultReport& report) {
  if ((report.fault == Fault::refill || report.fault == Fault::usage) && refill(report, nullptr)) return;
  // The window onto the tables is mapped a page at a time, as it is first used.
  const VirtualAddress page = layout_.page_size.base(report.access.address);
  if (!config_.mapped_tables || page < layout_.kernel_page(MemoryLayout::kernel_pages)) {
    throw Error(fmt::format("the kernel's own access to {:#x} faulted: {}", report.access.address.value,
                            name_of(report.fault)));
  }
  ++table_faults_;
  processor_.spend(config_.costs.trap + config_.costs.fault);
  kernel_table_->map({page, PhysicalAddress{page.value - layout_.table_window()}, layout_.page_size, {}, kernel_data});
}

}  // namespace mmusim
