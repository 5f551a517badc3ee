// One level of a walk cache: a small, fully associative LRU array of the places of tables.
#pragma once

#include <mmusim/base/translation.h>

#include <utility>
#include <vector>

namespace mmusim::detail {

class TableCache {
 public:
  struct Table {
    PhysicalAddress address;
    Asid asid{};
    PageFlags allowed = PageFlags::none;
    bool global = false;
  };

  /// Each table serves one `span` of addresses. There may be no entries.
  TableCache(unsigned entries, PageSize span, u32 vmid_mask);

  /// Counts as a use. Null on a miss.
  const Table* find(VirtualAddress address, Asid asid) {
    const unsigned index = match(address, asid);
    return index != none ? &make_newest(index).table : nullptr;
  }

  bool holds(VirtualAddress address, Asid asid) { return match(address, asid) != none; }

  /// In place of the lowest invalid entry, or else the oldest.
  void add(VirtualAddress address, const Table& table) {
    const unsigned index = entries_[ends_].newer;
    if (index == ends_) return;
    Entry& entry = make_newest(index);
    if (entry.number != invalid) unlink(index);
    entry.number = raw(span_.number(address));
    entry.next_in_bucket = std::exchange(bucket_of(entry.number), static_cast<u16>(index));
    remake(entry.table, table.address, table.asid, table.allowed, table.global);
    is_empty_ = false;
  }

  /// Drops whatever a TLB would that held pages the size of the span.
  void invalidate(const Invalidation& which);

 private:
  static constexpr u16 none = 0xffff;
  static constexpr u64 invalid = ~u64{0};

  struct Entry {
    u64 number = invalid;  ///< Of the span.
    Table table;
    u16 next_in_bucket = none;
    u16 older = 0;
    u16 newer = 0;
  };

  u16& bucket_of(u64 number) { return buckets_[number & bucket_mask_]; }
  bool is_in_guest(const Table& table, Asid asid) const { return ((raw(table.asid) ^ raw(asid)) & vmid_mask_) == 0; }
  bool serves(const Table& table, Asid asid) const {
    return table.asid == asid || (table.global && is_in_guest(table, asid));
  }

  /// Where several entries match, the lowest answers.
  unsigned match(VirtualAddress address, Asid asid) {
    const u64 number = raw(span_.number(address));
    unsigned lowest = none;
    for (unsigned index = bucket_of(number); index != none; index = entries_[index].next_in_bucket) {
      const Entry& entry = entries_[index];
      if (entry.number == number && index < lowest && serves(entry.table, asid)) lowest = index;
    }
    return lowest;
  }

  void unlink(unsigned index) {
    u16* from = &bucket_of(entries_[index].number);
    while (rarely(*from != index)) from = &entries_[*from].next_in_bucket;
    *from = entries_[index].next_in_bucket;
  }

  Entry& make_newest(unsigned index) { return move_before(ends_, index); }

  Entry& move_before(unsigned newer, unsigned index) {
    Entry& entry = entries_[index];
    entries_[entry.older].newer = entry.newer;
    entries_[entry.newer].older = entry.older;
    entry.newer = static_cast<u16>(newer);
    entry.older = std::exchange(entries_[newer].older, static_cast<u16>(index));
    entries_[entry.older].newer = static_cast<u16>(index);
    return entry;
  }

  PageSize span_;
  u32 vmid_mask_;
  unsigned ends_;               ///< A last entry, which joins the newest to the oldest.
  std::vector<Entry> entries_;  ///< In a ring by age, the invalid ones first.
  std::vector<u16> buckets_;
  u64 bucket_mask_;
  bool is_empty_ = true;
};

}  // namespace mmusim::detail
