// What the inverted and hashed tables share: one table for all address spaces, found by a hash of a tag.
#pragma once

#include <mmusim/base/extent_allocator.h>
#include <mmusim/paging/format.h>

#include <unordered_map>

namespace mmusim {

/// The root register holds the table's address, with the log of its buckets in the low six bits. The bound register
/// holds the number of the address space, and the kernel's is zero.
struct HashRoot {
  static constexpr u64 alignment = 64;

  explicit HashRoot(const TableRoot& root)
      : table(root.address.value / alignment * alignment),
        bucket_bits(static_cast<unsigned>(root.address.value % alignment)) {}
  HashRoot(PhysicalAddress start, unsigned bits) : table(start), bucket_bits(bits) {}

  u64 bucket_of(u64 tag) const { return (tag * 0x9e3779b97f4a7c15) >> 1 >> (63 - bucket_bits); }

  PhysicalAddress table;
  unsigned bucket_bits;
};

/// Bit 63, then 16 bits of address space, then the page number.
constexpr u64 tag_of(u64 space, PageNumber page) { return bit(63) | (space & 0xffff) << 47 | raw(page); }
inline u64 tag_of(const Walk& walk, PageSize page_size) {
  return tag_of(walk.root.system ? 0 : walk.root.bound, page_size.number(walk.access.address));
}

/// Throws an InputError if the page numbers would not fit a tag.
Geometry hashed_geometry(const PagingConfig& config, unsigned entry_bytes, unsigned physical_bits);

/// The OS's side. It remembers each chain, so an edit reads only the entries that it changes.
class HashTables : public TableSet {
 public:
  explicit HashTables(PageSize page_size) : page_size_(page_size) {}

  std::unique_ptr<PageTable> create() override;
  std::unique_ptr<PageTable> create_for_kernel() override;

  /// The table is made on the first call.
  virtual HashRoot root() = 0;
  virtual void insert(u64 tag, PhysicalAddress frame, PageFlags flags) = 0;
  // Each returns the flags that the entry had.
  virtual PageFlags erase(u64 tag) = 0;
  virtual PageFlags change(u64 tag, PageFlags clear, PageFlags set) = 0;

 private:
  class Space;

  PageSize page_size_;
  ExtentAllocator numbers_{1, 0xffff};
};

}  // namespace mmusim
