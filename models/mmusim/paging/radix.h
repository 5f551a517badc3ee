// Tables that are trees indexed by slices of the address. A codec gives the meaning of an entry's bits.
#pragma once

#include <mmusim/paging/format.h>

namespace mmusim {

struct DecodedEntry {
  enum class Kind : u8 { absent, table, leaf, malformed };

  Kind kind = Kind::absent;
  PageFlags flags = PageFlags::none;  ///< For a table: the most that pages under it may have.
  PhysicalAddress address;
  u64 last_index = ~u64{0};     ///< Of a table that has a limit.
  bool needs_refining = false;  ///< See `EntryCodec::refine`.
};

class EntryCodec {
 public:
  /// A codec that never asks for `refine` may say so with a constant of this name, for `RadixFormatOf`.
  static constexpr bool refines = true;

  virtual ~EntryCodec() = default;

  /// `height` is 0 in the last level of the tree.
  virtual DecodedEntry decode(u64 word, unsigned height) const = 0;
  virtual u64 encode_leaf(PhysicalAddress frame, PageFlags flags, unsigned height) const = 0;
  virtual u64 encode_table(PhysicalAddress table) const = 0;
  /// The bits of an entry that stand for these A and D flags.
  virtual u64 usage_bits(PageFlags usage) const = 0;
  /// Where tables have limits: an entry for a table, changed so that it reaches `index` and allows `flags`.
  virtual u64 widen(u64 word, u64 /*index*/, PageFlags /*flags*/) const { return word; }

  /// For a leaf whose meaning goes beyond its frame and flags: changes what a walk has found by it.
  virtual void refine(Translation& /*found*/, u64 /*word*/, const Walk& /*walk*/, unsigned /*height*/) const {}
  /// For the same leaves: the word with these A and D flags set.
  virtual u64 with_usage(u64 word, PageFlags usage) const { return word | usage_bits(usage); }
  /// Where the shape has a `contiguous_size`: the entry for the page at `frame`, as one of such a run.
  virtual u64 encode_contiguous(PhysicalAddress frame, PageFlags flags) const { return encode_leaf(frame, flags, 0); }
};

struct RadixShape {
  PageSize page_size;
  std::vector<unsigned> level_bits;  ///< From the root down.
  unsigned entry_bytes = 8;
  unsigned physical_bits = 56;
  bool sign_extended = false;
  bool has_system_space = false;
  unsigned tallest_leaf = ~0U;      ///< The greatest height at which the OS may put a leaf.
  bool tables_have_limits = false;  ///< And need start only on a multiple of their own size.
  FormatTraits traits{};
  std::optional<PageSize> contiguous_size{};
};

/// Levels in which each table fills a page, and the root takes what is left over.
std::vector<unsigned> page_filling_levels(PageSize page_size, unsigned entry_bytes, unsigned address_bits);

class RadixFormat : public TableFormat {
 public:
  struct Level {
    PageSize maps;  ///< By one entry.
    u64 entries;
    unsigned height;
  };

  RadixFormat(const RadixShape& shape, std::unique_ptr<EntryCodec> codec);

  void enter(Walk& walk) const final {
    const u64 slot = index(walk.cursor.level, walk.access.address);
    if (is_linear_ && slot >= walk.root.bound) return walk.fail(Fault::bad_address);
    read_slot(walk, slot);
  }
  void resume(Walk& walk, u64 seen) const override { resume_by(*codec_, walk, seen); }
  bool shares_upper_levels() const override { return levels_.size() > 1 && !tables_have_limits_; }
  std::string explain(const Walk& walk, u64 word) const override;
  std::unique_ptr<TableSet> make_tables(TableMemory& memory, u64 frames) const override;

  const std::vector<Level>& levels() const { return levels_; }
  bool tables_have_limits() const { return tables_have_limits_; }
  const EntryCodec& codec() const { return *codec_; }
  u64 index(unsigned level, VirtualAddress address) const {
    return raw(levels_[level].maps.number(address)) & (levels_[level].entries - 1);
  }

 protected:
  template <class Codec>
  void resume_by(const Codec& codec, Walk& walk, u64 seen) const {
    const Level& level = levels_[walk.cursor.level];
    const u64 word = walk.word_after(seen);
    const DecodedEntry entry = codec.decode(word, level.height);
    if (entry.kind == DecodedEntry::Kind::table && level.height > 0) return descend(codec, walk, entry, word);
    if (entry.kind == DecodedEntry::Kind::absent) return walk.fail(Fault::not_present);
    if (entry.kind != DecodedEntry::Kind::leaf || level.maps.offset(entry.address) != 0)
      return walk.fail(Fault::malformed);
    const PageFlags flags = (entry.flags & walk.cursor.allowed) | flag_if(walk.cursor.global, PageFlags::global);
    const Translation found{level.maps.base(walk.access.address), entry.address, level.maps, walk.asid, flags};
    if (Codec::refines && entry.needs_refining) return arrive_refined(walk, found, word);
    walk.arrive(found, word, codec.usage_bits(walk.needs));
  }

 private:
  void arrive_refined(Walk& walk, Translation found, u64 word) const;

  template <class Codec>
  void descend(const Codec& codec, Walk& walk, const DecodedEntry& entry, u64 word) const {
    // A codec reports A clear on a table entry only in a format whose walker sets it there.
    if (!has(entry.flags, PageFlags::accessed) && walk.may_update && walk.needs != PageFlags::none)
      return walk.update(word, codec.usage_bits(PageFlags::accessed), PageFlags::accessed);
    if (entry.last_index != DecodedEntry{}.last_index && tables_have_limits_ &&
        index(walk.cursor.level + 1, walk.access.address) > entry.last_index)
      return walk.fail(Fault::bad_address);
    walk.cursor.table = entry.address;
    walk.cursor.allowed &= entry.flags | PageFlags::usage | PageFlags::global;
    walk.cursor.global |= has(entry.flags, PageFlags::global);
    read_slot(walk, index(++walk.cursor.level, walk.access.address));
  }

  void read_slot(Walk& walk, u64 slot) const {
    walk.read(walk.cursor.table + slot * geometry().entry_bytes, geometry().entry_bytes);
  }

  std::vector<Level> levels_;
  bool is_linear_;
  bool tables_have_limits_;
  std::unique_ptr<EntryCodec> codec_;
};

/// The same, with its steps compiled for one codec, which makes a walk quicker.
template <class Codec>
class RadixFormatOf final : public RadixFormat {
 public:
  template <class... Arguments>
  explicit RadixFormatOf(const RadixShape& shape, const Arguments&... of_codec)
      : RadixFormat(shape, std::make_unique<Codec>(of_codec...)) {}

  void resume(Walk& walk, u64 seen) const override { resume_by(static_cast<const Codec&>(codec()), walk, seen); }
};

}  // namespace mmusim
