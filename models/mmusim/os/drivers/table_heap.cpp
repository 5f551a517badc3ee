#include <mmusim/base/error.h>
#include <mmusim/os/drivers/table_heap.h>

namespace mmusim {
namespace {

/// A flat table can be gigabytes long. Above this size a table takes RAM that is still zero, and is not cleared.
constexpr u64 largest_cleared_table = bit(16);

}  // namespace

TableHeap::TableHeap(Processor& processor, const MemoryLayout& layout, Stats& stats)
    : processor_(processor),
      untouched_(layout.tables),
      end_(layout.end_of_tables),
      peak_(stats.gauge("paging.table_bytes")) {}

PhysicalAddress TableHeap::allocate(u64 bytes, u64 alignment) {
  const bool cleared = bytes <= largest_cleared_table;
  const auto reused = cleared ? recycled_.best_fit(bytes, alignment) : std::nullopt;
  const PhysicalAddress table{reused.value_or(round_up(untouched_.value, alignment))};
  if (table > end_ || bytes > end_ - table) {
    throw Error(
        "the page tables have filled the memory that they may use. Lower paging.address_bits or os.frames, or use a "
        "multi-level paging.format.");
  }
  if (!reused) untouched_ = table + bytes;
  if (cleared) processor_.zero(table, bytes);
  in_use_ += bytes;
  peak_ = std::max(peak_, in_use_);
  return table;
}

void TableHeap::release(PhysicalAddress address, u64 bytes) {
  in_use_ -= bytes;
  recycled_.release(address.value, bytes);
}

}  // namespace mmusim
