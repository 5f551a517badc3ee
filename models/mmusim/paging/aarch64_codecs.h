// What the bits of a VMSAv8-64 descriptor mean, in each stage.
#pragma once

#include <mmusim/paging/radix.h>

namespace mmusim {

/// What the descriptors of both stages have in common. A `Stage` has `table_flags`, `leaf_flags` and `leaf_bits`.
template <class Stage>
class ArmCodec : public EntryCodec {
 public:
  explicit ArmCodec(PageSize granule) : granule_(granule) {}

  static unsigned tallest_block(PageSize granule) { return granule == PageSize{} ? 2 : 1; }

  /// What the contiguous bit joins: 16 entries with the 4 KiB granule, 128 pages of 16 KiB, and otherwise 32.
  static PageSize run_of(PageSize granule, unsigned height) {
    u64 entries = 32;
    if (granule.bytes() == bit(12)) entries = 16;
    if (granule.bytes() == bit(14) && height == 0) entries = 128;
    return PageSize::from_shift(size_at(granule, height).shift() + floor_log2(entries));
  }

  DecodedEntry decode(u64 word, unsigned height) const final {
    if ((word & valid) == 0) return {};
    const PhysicalAddress address{word & low_bits(48)};
    const bool is_block = (word & table_or_page) == 0;
    if (height > 0 && !is_block) return {DecodedEntry::Kind::table, Stage::table_flags(word), granule_.base(address)};
    if (is_block && (height == 0 || height > tallest_block(granule_))) return {DecodedEntry::Kind::malformed, {}, {}};
    return {DecodedEntry::Kind::leaf, Stage::leaf_flags(word) | when(word, access_flag, PageFlags::accessed),
            size_at(granule_, height).base(address), ~u64{0}, true};
  }

  /// A contiguous bit on an entry that cannot be part of an aligned run is ignored.
  void refine(Translation& found, u64 word, const Walk& walk, unsigned height) const override {
    const PageSize run = run_of(granule_, height);
    if ((word & contiguous) != 0 && run.offset(found.page) == run.offset(found.frame))
      found = {run.base(found.page), run.base(found.frame), run, walk.asid, found.flags};
  }

  u64 encode_leaf(PhysicalAddress frame, PageFlags flags, unsigned height) const final {
    return frame.value | valid | (height == 0 ? table_or_page : 0) | inner_shareable | usage_bits(flags) |
           Stage::leaf_bits(flags);
  }
  u64 encode_contiguous(PhysicalAddress frame, PageFlags flags) const final {
    return encode_leaf(frame, flags, 0) | contiguous;
  }
  u64 encode_table(PhysicalAddress table) const final { return table.value | valid | table_or_page; }
  u64 usage_bits(PageFlags usage) const final { return has(usage, PageFlags::accessed) ? access_flag : 0; }

 protected:
  /// With this, a page that its permissions make read-only is writable and clean, and hardware may change them.
  static constexpr u64 dirty_bit_modifier = bit(51);
  static constexpr u64 software_dirty = bit(55);  ///< Where the OS keeps D for a page that it has write-protected.

  static PageFlags when(u64 word, u64 mask, PageFlags flags) { return flag_if((word & mask) != 0, flags); }

  static PageFlags writing(u64 word, bool allows_write) {
    if (allows_write) return PageFlags::write | PageFlags::dirty;
    return (word & dirty_bit_modifier) != 0 ? PageFlags::write : when(word, software_dirty, PageFlags::dirty);
  }
  static u64 writing_bits(PageFlags flags) {
    if (has(flags, PageFlags::write)) return dirty_bit_modifier;
    return has(flags, PageFlags::dirty) ? software_dirty : 0;
  }
  static bool allows_write(PageFlags flags) { return has(flags, PageFlags::write | PageFlags::dirty); }

 private:
  static constexpr u64 valid = bit(0);
  static constexpr u64 table_or_page = bit(1);
  static constexpr u64 inner_shareable = bit(8) | bit(9);
  static constexpr u64 access_flag = bit(10);
  static constexpr u64 contiguous = bit(52);

  static PageSize size_at(PageSize granule, unsigned height) {
    return PageSize::from_shift(granule.shift() + height * (granule.shift() - 3));
  }

  PageSize granule_;
};

class ArmStage1 final : public ArmCodec<ArmStage1> {
 public:
  using ArmCodec::ArmCodec;

  /// Each level may run code that the other owns, which one `execute` flag cannot say. For such a fetch the walk gives
  /// that right alone, and the next access of another kind walks again.
  void refine(Translation& found, u64 word, const Walk& walk, unsigned height) const override {
    const PageFlags above = walk.cursor.allowed;
    const bool is_users = has(found.flags, PageFlags::user);
    const bool user_runs = (word & user_never_runs) == 0 && has(above, PageFlags::execute);
    const bool user_writes =
        is_users && has(found.flags, PageFlags::write | flag_if(!walk.may_update, PageFlags::dirty));
    const bool kernel_runs = (word & kernel_never_runs) == 0 && has(above, kernel_may_run) && !user_writes;
    found.flags = (found.flags & ~PageFlags::execute) | PageFlags::read |
                  flag_if(is_users ? user_runs : kernel_runs, PageFlags::execute);
    const Access& access = walk.access;
    if (access.kind == AccessKind::fetch && access.is_kernel() == is_users && (is_users ? kernel_runs : user_runs))
      found.flags = (found.flags & (PageFlags::usage | PageFlags::global)) | PageFlags::execute |
                    flag_if(!is_users, PageFlags::user);
    ArmCodec::refine(found, word, walk, height);
  }

  u64 with_usage(u64 word, PageFlags usage) const override {
    return (word | usage_bits(usage)) & ~(has(usage, PageFlags::dirty) ? read_only : 0);
  }

 private:
  friend ArmCodec;

  static constexpr u64 for_user = bit(6);   // AP[1]
  static constexpr u64 read_only = bit(7);  // AP[2]
  static constexpr u64 not_global = bit(11);
  static constexpr u64 kernel_never_runs = bit(53);  // PXN
  static constexpr u64 user_never_runs = bit(54);    // UXN
  /// No table can forbid reading, so on the way down that flag is free to stand for PXNTable being clear.
  static constexpr PageFlags kernel_may_run = PageFlags::read;

  static PageFlags table_flags(u64 word) {
    return PageFlags::usage | when(~word, bit(59), kernel_may_run) | when(~word, bit(60), PageFlags::execute) |
           when(~word, bit(61), PageFlags::user) | when(~word, bit(62), PageFlags::write);
  }

  static PageFlags leaf_flags(u64 word) {
    return PageFlags::read | writing(word, (word & read_only) == 0) | when(word, for_user, PageFlags::user) |
           when(~word, not_global, PageFlags::global) |
           when(~word, (word & for_user) != 0 ? user_never_runs : kernel_never_runs, PageFlags::execute);
  }

  static u64 leaf_bits(PageFlags flags) {
    const bool is_users = has(flags, PageFlags::user);
    const u64 owner_never_runs = is_users ? user_never_runs : kernel_never_runs;
    const u64 never_runs =
        (user_never_runs | kernel_never_runs) & ~(has(flags, PageFlags::execute) ? owner_never_runs : 0);
    return writing_bits(flags) | (allows_write(flags) ? 0 : read_only) | (is_users ? for_user : 0) |
           (has(flags, PageFlags::global) ? 0 : not_global) | never_runs;
  }
};

class ArmStage2 final : public ArmCodec<ArmStage2> {
 public:
  using ArmCodec::ArmCodec;

  u64 with_usage(u64 word, PageFlags usage) const override {
    return word | usage_bits(usage) | (has(usage, PageFlags::dirty) ? writable : 0);
  }

 private:
  friend ArmCodec;

  static constexpr u64 normal_memory = u64{15} << 2;
  static constexpr u64 readable = bit(6);  // S2AP
  static constexpr u64 writable = bit(7);
  static constexpr u64 never_runs = bit(54);

  static PageFlags table_flags(u64 /*word*/) { return ~PageFlags::global; }

  static PageFlags leaf_flags(u64 word) {
    return PageFlags::user | when(word, readable, PageFlags::read) | writing(word, (word & writable) != 0) |
           when(~word, never_runs, PageFlags::execute);
  }

  static u64 leaf_bits(PageFlags flags) {
    return normal_memory | writing_bits(flags) | (allows_write(flags) ? writable : 0) |
           (has(flags, PageFlags::read) ? readable : 0) | (has(flags, PageFlags::execute) ? 0 : never_runs);
  }
};

}  // namespace mmusim
