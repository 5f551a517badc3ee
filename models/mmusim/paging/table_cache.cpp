#include <mmusim/base/error.h>
#include <mmusim/paging/table_cache.h>

namespace mmusim::detail {

TableCache::TableCache(unsigned entries, PageSize span, u32 vmid_mask)
    : span_(span), vmid_mask_(vmid_mask), ends_(entries), bucket_mask_(low_bits(ceil_log2(entries) + 5)) {
  if (entries >= none) throw InputError("MmuConfig: a walk cache has fewer than 65,535 entries at each level.");
  buckets_.assign(bucket_mask_ + 1, none);
  for (unsigned index = 0; index <= ends_; ++index) {
    Entry& entry = entries_.emplace_back();
    entry.older = static_cast<u16>(index == 0 ? ends_ : index - 1);
    entry.newer = static_cast<u16>(index == ends_ ? 0 : index + 1);
  }
}

void TableCache::invalidate(const Invalidation& which) {
  if (std::exchange(is_empty_, true)) return;
  for (unsigned index = ends_; index-- > 0;) {
    Entry& entry = entries_[index];
    const bool is_named = (!which.address || raw(span_.number(*which.address)) == entry.number) &&
                          (!which.guest || is_in_guest(entry.table, *which.guest)) &&
                          which.covers_owner(entry.table.asid, entry.table.global);
    if (entry.number != invalid && is_named) {
      unlink(index);
      entry.number = invalid;
    }
    if (entry.number != invalid) {
      is_empty_ = false;
    } else if (entries_[ends_].newer != index) {
      move_before(entries_[ends_].newer, index);
    }
  }
}

}  // namespace mmusim::detail
