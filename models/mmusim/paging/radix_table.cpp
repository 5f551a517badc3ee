// The OS's side of a radix table.
#include <mmusim/paging/radix.h>

#include <algorithm>
#include <map>

namespace mmusim {
namespace {

/// Remembers where each table of the tree lies, as a kernel's reverse map does, so an edit reads only its own entry.
class RadixTable final : public PageTable {
 public:
  RadixTable(const RadixFormat& format, TableMemory& memory)
      : format_(format), memory_(memory), entry_bytes_(format.geometry().entry_bytes), tables_(format.levels().size()) {
    tables_[0][0] = allocate(0);
  }

  TableRoot root() const override { return {tables_[0].at(0), format_.levels()[0].entries()}; }

  void map(const Translation& translation) override {
    if (is_run(translation.size)) return write_run(translation.page, translation.frame, translation.flags);
    const unsigned level = level_of(translation.size);
    const u64 word = format_.codec().encode_leaf(translation.frame, translation.flags, height(level));
    memory_.write(slot(level, translation.page), entry_bytes_, word);
    release_below(level, translation.page);
    widen_above(level, translation.page, translation.flags);
  }

  PageFlags unmap(VirtualAddress page, PageSize size) override {
    if (is_run(size)) {
      const PageFlags flags = read_run(page).flags;
      for_each_of_run(page, [&](PhysicalAddress entry, u64 /*offset*/) { memory_.write(entry, entry_bytes_, 0); });
      return flags;
    }
    const unsigned level = level_of(size);
    const PhysicalAddress at = slot(level, page);
    const DecodedEntry entry = format_.codec().decode(memory_.read(at, entry_bytes_), height(level));
    memory_.write(at, entry_bytes_, 0);
    return entry.flags;
  }

  PageFlags change(VirtualAddress page, PageSize size, PageFlags clear, PageFlags set) override {
    if (is_run(size)) {
      const DecodedEntry run = read_run(page);
      if (const PageFlags flags = (run.flags & ~clear) | set; flags != run.flags || set != PageFlags::none)
        write_run(page, size.base(run.address), flags);
      return run.flags;
    }
    const unsigned level = level_of(size);
    const PhysicalAddress at = slot(level, page);
    const DecodedEntry entry = format_.codec().decode(memory_.read(at, entry_bytes_), height(level));
    if (const PageFlags flags = (entry.flags & ~clear) | set; flags != entry.flags) {
      memory_.write(at, entry_bytes_, format_.codec().encode_leaf(entry.address, flags, height(level)));
      if (set != PageFlags::none) widen_above(level, page, flags);
    }
    return entry.flags;
  }

  void break_above(VirtualAddress page, PageSize size) override {
    const unsigned level = level_of(size);
    memory_.write(slot(level, page), entry_bytes_, 0);
    release_below(level, page);
  }

  void dismantle() override {
    for (unsigned level = 0; level < tables_.size(); ++level) {
      for (const auto& [start, table] : tables_[level]) memory_.release(table, bytes(level));
      tables_[level].clear();
    }
  }

 private:
  unsigned height(unsigned level) const { return format_.levels()[level].height; }
  u64 bytes(unsigned level) const { return format_.levels()[level].entries() * entry_bytes_; }

  /// A table entry holds a page number, so tables start on pages.
  PhysicalAddress allocate(unsigned level) {
    const u64 page_bytes = format_.geometry().page_size.bytes();
    return memory_.allocate(bytes(level),
                            format_.tables_have_limits() ? std::min(bytes(level), page_bytes) : page_bytes);
  }

  bool is_run(PageSize size) const { return format_.geometry().contiguous_size == size; }

  template <class Visit>
  void for_each_of_run(VirtualAddress start, Visit&& visit) {
    const Geometry& geometry = format_.geometry();
    const PhysicalAddress first = slot(level_of(geometry.page_size), start);
    for (u64 index = 0; index < geometry.contiguous_size->bytes() >> geometry.page_size.shift(); ++index)
      visit(first + index * entry_bytes_, index << geometry.page_size.shift());
  }

  /// Hardware sets A and D in whichever entry it happens to read, and they then stand for all.
  DecodedEntry read_run(VirtualAddress start) {
    DecodedEntry run;
    for_each_of_run(start, [&](PhysicalAddress entry, u64 /*offset*/) {
      const DecodedEntry one = format_.codec().decode(memory_.read(entry, entry_bytes_), 0);
      run.flags |= one.flags;
      run.address = one.address;
    });
    return run;
  }

  void write_run(VirtualAddress start, PhysicalAddress frame, PageFlags flags) {
    for_each_of_run(start, [&](PhysicalAddress entry, u64 offset) {
      memory_.write(entry, entry_bytes_, format_.codec().encode_contiguous(frame + offset, flags));
    });
  }

  void widen_above(unsigned level, VirtualAddress page, PageFlags flags) {
    if (!format_.tables_have_limits()) return;
    const PhysicalAddress at = slot(level - 1, page);
    const u64 word = memory_.read(at, entry_bytes_);
    if (const u64 wider = format_.codec().widen(word, format_.index(level, page), flags); wider != word)
      memory_.write(at, entry_bytes_, wider);
  }

  unsigned level_of(PageSize size) const {
    const auto levels = format_.levels();
    const auto* const found =
        std::find_if(levels.begin(), levels.end(), [&](const auto& level) { return level.maps == size; });
    return static_cast<unsigned>(found - levels.begin());
  }

  /// The entry for `page` at `level`, with the tables down to it made if need be.
  PhysicalAddress slot(unsigned level, VirtualAddress page) {
    const u64 start = level == 0 ? 0 : format_.levels()[level - 1].maps.base(page).value;
    auto table = tables_[level].find(start);
    if (table == tables_[level].end()) {
      const PhysicalAddress parent = slot(level - 1, page);
      table = tables_[level].emplace(start, allocate(level)).first;
      memory_.write(parent, entry_bytes_, format_.codec().encode_table(table->second));
    }
    return table->second + format_.index(level, page) * entry_bytes_;
  }

  /// Frees the empty tables that a huge page has just replaced.
  void release_below(unsigned level, VirtualAddress page) {
    const u64 last = page.value + (format_.levels()[level].maps.bytes() - 1);
    for (unsigned below = level + 1; below < tables_.size(); ++below) {
      auto& tables = tables_[below];
      for (auto at = tables.lower_bound(page.value); at != tables.end() && at->first <= last; at = tables.erase(at)) {
        memory_.release(at->second, bytes(below));
      }
    }
  }

  const RadixFormat& format_;
  TableMemory& memory_;
  unsigned entry_bytes_;
  std::vector<std::map<u64, PhysicalAddress>> tables_;  ///< By level, then by the first address served.
};

}  // namespace

std::unique_ptr<TableSet> RadixFormat::make_tables(TableMemory& memory, u64 /*frames*/) const {
  return separate_tables([this, &memory] { return std::make_unique<RadixTable>(*this, memory); });
}

}  // namespace mmusim
