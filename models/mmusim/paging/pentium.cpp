// The Pentium's segments: a selector picks a descriptor in the LDT or the GDT, whose base and limit give the linear
// address that paging then translates. An address here is a segment number over an offset. Segment n has a code
// descriptor at index 2n and a data descriptor at 2n + 1, since no one descriptor allows both writing and execution.
#include <mmusim/base/error.h>
#include <mmusim/paging/x86.h>

#include <fmt/format.h>

#include <map>

namespace mmusim {
namespace {

/// Software Developer's Manual, volume 3, "Segment Descriptors".
struct X86Descriptor {
  static constexpr u64 accessed = bit(40);
  static constexpr u64 readable_or_writable = bit(41);
  static constexpr u64 expands_down = bit(42);
  static constexpr u64 code = bit(43);
  static constexpr u64 code_or_data = bit(44);
  static constexpr u64 ring_three = bit(45) | bit(46);
  static constexpr u64 present = bit(47);
  static constexpr u64 wide = bit(54);
  static constexpr u64 in_pages = bit(55);

  static X86Descriptor of(u64 base, u64 last_page, u64 bits) {
    return {(last_page & 0xffff) | (base & 0xffffff) << 16 | last_page >> 16 << 48 | base >> 24 << 56 | present |
            code_or_data | wide | in_pages | bits};
  }

  bool has(u64 bits) const { return (word & bits) == bits; }
  u64 base() const { return (word >> 16 & 0xffffff) | word >> 56 << 24; }
  u64 limit() const {
    const u64 field = (word & 0xffff) | (word >> 48 & 0xf) << 16;
    return has(in_pages) ? field << 12 | 0xfff : field;
  }
  bool covers(u64 offset) const { return !has(code) && has(expands_down) ? offset > limit() : offset <= limit(); }
  PageFlags allows() const {
    const PageFlags as_code = PageFlags::execute | flag_if(has(readable_or_writable), PageFlags::read);
    const PageFlags as_data = PageFlags::read | flag_if(has(readable_or_writable), PageFlags::write);
    return (has(code) ? as_code : as_data) | flag_if(has(ring_three), PageFlags::user);
  }

  u64 word;
};

constexpr u64 descriptor_index(u64 segment, bool fetch) { return 2 * segment + (fetch ? 0 : 1); }
constexpr u64 linear_mask = low_bits(32);

/// Segment n has the nth stretch of linear addresses. Its limit and rights grow to cover what is mapped in it.
class PentiumTable final : public PageTable {
 public:
  PentiumTable(std::unique_ptr<PageTable> pages, PageSize segment_size, TableMemory& memory)
      : pages_(std::move(pages)),
        segment_size_(segment_size),
        memory_(memory),
        descriptors_(memory.allocate(descriptor_bytes(), sizeof(u64))) {}

  TableRoot root() const override { return {pages_->root().address + (descriptors_.value << 32)}; }

  void map(const Translation& translation) override {
    Translation linear = translation;
    linear.page = linear_of(translation.page);
    cover(linear.page + (linear.size.bytes() - 1), translation.flags);
    pages_->map(linear);
  }
  PageFlags unmap(VirtualAddress page, PageSize size) override { return pages_->unmap(linear_of(page), size); }
  PageFlags change(VirtualAddress page, PageSize size, PageFlags clear, PageFlags set) override {
    cover(linear_of(page), set);
    return pages_->change(linear_of(page), size, clear, set);
  }
  void dismantle() override {
    pages_->dismantle();
    memory_.release(descriptors_, descriptor_bytes());
  }

 private:
  struct Extent {
    u64 pages = 0;
    PageFlags flags = PageFlags::none;
  };

  static VirtualAddress linear_of(VirtualAddress address) { return VirtualAddress{address.value & linear_mask}; }
  u64 descriptor_bytes() const { return 2 * sizeof(u64) * (bit(32) >> segment_size_.shift()); }

  void cover(VirtualAddress last, PageFlags flags) {
    const u64 segment = raw(segment_size_.number(last));
    Extent& extent = extents_[segment];
    const Extent wanted{std::max(extent.pages, (segment_size_.offset(last) >> 12) + 1),
                        extent.flags | (flags & (PageFlags::protection | PageFlags::user))};
    if (wanted.pages == extent.pages && wanted.flags == extent.flags) return;
    extent = wanted;
    const auto write = [&](bool fetch, u64 bits) {
      bits |= has(extent.flags, PageFlags::user) ? X86Descriptor::ring_three : 0;
      memory_.write(descriptors_ + descriptor_index(segment, fetch) * sizeof(u64), sizeof(u64),
                    X86Descriptor::of(segment_size_.base(last).value, extent.pages - 1, bits).word);
    };
    write(false, has(extent.flags, PageFlags::write) ? X86Descriptor::readable_or_writable : 0);
    if (has(extent.flags, PageFlags::execute)) write(true, X86Descriptor::code | X86Descriptor::readable_or_writable);
  }

  std::unique_ptr<PageTable> pages_;
  PageSize segment_size_;
  TableMemory& memory_;
  PhysicalAddress descriptors_;
  std::map<u64, Extent> extents_;
};

Geometry pentium_geometry(Geometry paging, PageSize segment_size) {
  paging.has_system_space = true;
  paging.table_spans.clear();
  if (segment_size.shift() < paging.huge_sizes[0].shift()) paging.huge_sizes.clear();
  paging.traits.segment_size = segment_size;
  paging.traits.walks_again_on_denial = true;
  return paging;
}

/// The root register holds the page directory's address in its low half, and the descriptor table's in its high half.
/// That is the LDT for a program, and the GDT for the kernel.
class PentiumFormat final : public TableFormat {
 public:
  PentiumFormat(std::unique_ptr<TableFormat> paging, PageSize segment_size)
      : TableFormat(pentium_geometry(paging->geometry(), segment_size)),
        paging_(std::move(paging)),
        segment_size_(segment_size) {}

  void enter(Walk& walk) const override {
    walk.read(PhysicalAddress{walk.root.address.value >> 32} + index_of(walk) * sizeof(u64), sizeof(u64));
  }

  void resume(Walk& walk, u64 seen) const override {
    if (walk.cursor.level == 0) return take_descriptor(walk, {walk.word_after(seen)});
    in_linear_terms(walk, [&] { paging_->resume(walk, seen); });
    if (walk.step.kind != Step::Kind::leaf) return;
    // The TLB is tagged by segment and offset, so a large page is kept whole only if its segment holds all of it in
    // line.
    const X86Descriptor descriptor{walk.cursor.carried};
    Translation& leaf = walk.leaf;
    const u64 first = leaf.size.base(VirtualAddress{offset_of(walk)}).value;
    if (descriptor.base() % leaf.size.bytes() != 0 || !descriptor.covers(first) ||
        !descriptor.covers(first + leaf.size.bytes() - 1)) {
      leaf.frame = geometry().page_size.base(leaf.physical(linear_of(walk)));
      leaf.size = geometry().page_size;
    }
    leaf.page = leaf.size.base(walk.access.address);
  }

  std::string explain(const Walk& walk, u64 word) const override {
    if (walk.cursor.level > 0) {
      Walk inner = walk;
      --inner.cursor.level;
      return paging_->explain(inner, word);
    }
    const X86Descriptor descriptor{word};
    const std::string selector = fmt::format(
        "selector {:#x} in the {}", index_of(walk) << 3 | (walk.root.system ? 0 : 7), walk.root.system ? "GDT" : "LDT");
    if (!descriptor.has(X86Descriptor::present)) return selector + " is not present";
    return fmt::format("{}: base {:#x}, limit {:#x}, {}", selector, descriptor.base(), descriptor.limit(),
                       describe(descriptor.allows()).substr(0, 4));
  }

  std::unique_ptr<TableSet> make_tables(TableMemory& memory, u64 frames) const override {
    const std::shared_ptr<TableSet> pages = paging_->make_tables(memory, frames);
    return separate_tables(
        [this, pages, &memory] { return std::make_unique<PentiumTable>(pages->create(), segment_size_, memory); });
  }

 private:
  u64 offset_of(const Walk& walk) const { return segment_size_.offset(walk.access.address); }
  u64 index_of(const Walk& walk) const {
    return descriptor_index((walk.access.address.value & linear_mask) >> segment_size_.shift(),
                            walk.access.kind == AccessKind::fetch);
  }
  VirtualAddress linear_of(const Walk& walk) const {
    return VirtualAddress{(X86Descriptor{walk.cursor.carried}.base() + offset_of(walk)) & linear_mask};
  }

  /// Paging sees the linear address, and its own levels from zero.
  template <class Work>
  void in_linear_terms(Walk& walk, Work&& work) const {
    const VirtualAddress logical = std::exchange(walk.access.address, linear_of(walk));
    --walk.cursor.level;
    work();
    ++walk.cursor.level;
    walk.access.address = logical;
  }

  void take_descriptor(Walk& walk, X86Descriptor descriptor) const {
    if (!descriptor.has(X86Descriptor::present)) return walk.fail(Fault::not_present);
    if (!descriptor.has(X86Descriptor::code_or_data) || descriptor.base() % geometry().page_size.bytes() != 0)
      return walk.fail(Fault::malformed);
    if (!descriptor.covers(offset_of(walk))) return walk.fail(Fault::bad_address);
    if (!walk.rights.permit(descriptor.allows())) return walk.fail(Fault::protection);
    if (!descriptor.has(X86Descriptor::accessed) && walk.may_update && walk.needs != PageFlags::none) {
      return walk.update(descriptor.word, X86Descriptor::accessed, PageFlags::accessed);
    }
    // A walk that only looks at the table is not tied to the descriptor of one kind of access.
    const PageFlags allowed = walk.only_looks ? PageFlags::all : descriptor.allows() | PageFlags::usage;
    walk.cursor = {PhysicalAddress{walk.root.address.value & linear_mask}, 1, allowed, false, descriptor.word};
    in_linear_terms(walk, [&] { paging_->enter(walk); });
  }

  std::unique_ptr<TableFormat> paging_;
  PageSize segment_size_;
};

}  // namespace

std::unique_ptr<TableFormat> make_pentium(const PagingConfig& config) {
  const u64 bytes = config.segment_bytes != 0 ? config.segment_bytes : bit(22);
  if (bytes < bit(20) || bytes > bit(30))
    throw InputError("paging.segment_size: an LDT holds 8,192 descriptors, so for pentium choose from 1 MiB to 1 GiB.");
  return std::make_unique<PentiumFormat>(make_x86(config), PageSize::from_bytes(bytes));
}

}  // namespace mmusim
