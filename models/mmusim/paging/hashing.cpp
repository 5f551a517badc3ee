#include <mmusim/base/error.h>
#include <mmusim/paging/hashing.h>
#include <mmusim/paging/riscv.h>

#include <set>

namespace mmusim {

Geometry hashed_geometry(const PagingConfig& config, unsigned entry_bytes, unsigned physical_bits) {
  PagingConfig sizes = config;
  sizes.entry_bytes = 0;
  const RadixShape shape = free_shape(sizes, 48);
  if (shape.level_bits[0] > 46)
    throw InputError("paging.address_bits: this format's page numbers have at most 46 bits.");
  Geometry geometry;
  geometry.page_size = shape.page_size;
  geometry.address_bits = shape.page_size.shift() + shape.level_bits[0];
  geometry.physical_bits = std::min(physical_bits, shape.physical_bits);
  geometry.entry_bytes = entry_bytes;
  geometry.has_system_space = true;
  geometry.traits.table_grows_with_memory = true;
  return geometry;
}

/// One address space's part of the table.
class HashTables::Space final : public PageTable {
 public:
  Space(HashTables& tables, u64 number) : tables_(tables), root_(tables.root()), number_(number) {}

  TableRoot root() const override { return {root_.table + root_.bucket_bits, number_}; }

  void map(const Translation& translation) override {
    if (!tags_.insert(tag(translation.page)).second) tables_.erase(tag(translation.page));
    tables_.insert(tag(translation.page), translation.frame, translation.flags);
  }
  PageFlags unmap(VirtualAddress page, PageSize /*size*/) override {
    tags_.erase(tag(page));
    return tables_.erase(tag(page));
  }
  PageFlags change(VirtualAddress page, PageSize /*size*/, PageFlags clear, PageFlags set) override {
    return tables_.change(tag(page), clear, set);
  }

  void dismantle() override {
    for (const u64 left : tags_) tables_.erase(left);
    if (number_ != 0) tables_.numbers_.release(number_, 1);
  }

 private:
  u64 tag(VirtualAddress page) const { return tag_of(number_, tables_.page_size_.number(page)); }

  HashTables& tables_;
  HashRoot root_;
  u64 number_;
  std::set<u64> tags_;
};

std::unique_ptr<PageTable> HashTables::create() {
  const auto number = numbers_.first_fit(1);
  if (!number) throw Error("this format has room for 65,535 address spaces at once. Run fewer processes.");
  return std::make_unique<Space>(*this, *number);
}

std::unique_ptr<PageTable> HashTables::create_for_kernel() { return std::make_unique<Space>(*this, 0); }

}  // namespace mmusim
