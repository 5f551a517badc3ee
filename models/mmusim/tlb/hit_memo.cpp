#include <mmusim/tlb/hit_memo.h>

#include <algorithm>

namespace mmusim {

HitMemo::HitMemo(PageSize page_size, u64 pages)
    : page_size_(page_size),
      page_mask_(low_bits(std::clamp(ceil_log2(pages) + 2, 10U, 14U))),
      slots_((page_mask_ + 1) * slots_per_page) {}

void HitMemo::remember(const Access& access, const Translation& translation, u64& last_use) {
  const u64 page = raw(page_size_.number(access.address));
  const u64 index = index_of(page, page_mask_, access.kind);
  slots_[index] = {page, &last_use, translation.frame.value - translation.page.value, last_use & low_bits(16)};
  if (filled_.size() < slots_.size()) filled_.push_back(static_cast<u32>(index));
}

void HitMemo::forget(VirtualAddress start, PageSize span) {
  const u64 first = raw(page_size_.number(start));
  const u64 pages = divide_up(span.bytes(), page_size_.bytes());
  if (pages > page_mask_) return forget_all();
  if (filled_.size() < pages) {
    for (const u32 index : filled_) {
      if (slots_[index].page - first < pages) slots_[index] = {};
    }
    return;
  }
  for (u64 page = first; page < first + pages; ++page) {
    for (Slot& slot : Span<Slot>(&slots_[index_of(page, page_mask_, AccessKind{})], slots_per_page - 1)) {
      if (slot.page == page) slot = {};
    }
  }
}

void HitMemo::forget_all() {
  if (filled_.size() == slots_.size()) std::fill(slots_.begin(), slots_.end(), Slot{});
  for (const u32 index : filled_) slots_[index] = {};
  filled_.clear();
}

HitRun HitMemo::take_all(Span<const Reference> references, unsigned widest, PhysicalAddress* physical) {
  if (physical == nullptr) return take(references, widest, [](const Reference&, PhysicalAddress) { return true; });
  return take(references, widest, [&physical](const Reference& /*reference*/, PhysicalAddress address) {
    *physical++ = address;
    return true;
  });
}

}  // namespace mmusim
