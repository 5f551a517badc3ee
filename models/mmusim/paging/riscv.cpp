#include <mmusim/paging/riscv.h>

namespace mmusim {
namespace {

std::unique_ptr<TableFormat> with_riscv_entries(const RadixShape& shape) {
  if (shape.entry_bytes != sizeof(u64)) return std::make_unique<RadixFormat>(shape, make_riscv_codec(shape.page_size));
  return std::make_unique<RadixFormatOf<RiscvCodec>>(shape, shape.page_size);
}

/// Svpbmt keeps a memory type in bits 61 and 62 of a leaf. Svnapot's bit 63 makes sixteen leaves one page of 64 KiB.
class ExtendedRiscvCodec final : public EntryCodec {
 public:
  static constexpr PageSize napot_size = PageSize::from_shift(16);

  explicit ExtendedRiscvCodec(const PagingConfig& config)
      : known_((config.svnapot ? napot : 0) | (config.svpbmt ? memory_type : 0)) {}

  DecodedEntry decode(u64 word, unsigned height) const override {
    DecodedEntry entry = plain_.decode(word & ~known_, height);
    if (entry.kind == DecodedEntry::Kind::absent || (word & known_) == 0) return entry;
    entry.needs_refining = (word & napot) != 0;
    const bool is_bad_napot = entry.needs_refining && (height > 0 || napot_size.offset(entry.address) != napot_mark);
    if (entry.kind != DecodedEntry::Kind::leaf || (word & memory_type) == memory_type || is_bad_napot)
      entry.kind = DecodedEntry::Kind::malformed;
    return entry;
  }

  void refine(Translation& found, u64 /*word*/, const Walk& /*walk*/, unsigned /*height*/) const override {
    found = {napot_size.base(found.page), napot_size.base(found.frame), napot_size, found.asid, found.flags};
  }

  u64 encode_leaf(PhysicalAddress frame, PageFlags flags, unsigned height) const override {
    return plain_.encode_leaf(frame, flags, height);
  }
  u64 encode_contiguous(PhysicalAddress frame, PageFlags flags) const override {
    return plain_.encode_leaf(napot_size.base(frame) + napot_mark, flags, 0) | napot;
  }
  u64 encode_table(PhysicalAddress table) const override { return plain_.encode_table(table); }
  u64 usage_bits(PageFlags usage) const override { return plain_.usage_bits(usage); }

 private:
  static constexpr u64 napot = bit(63);
  static constexpr u64 napot_mark = bit(15);  ///< In place of the frame's low four bits.
  static constexpr u64 memory_type = bit(61) | bit(62);

  RiscvCodec plain_{PageSize{}};
  u64 known_;
};

enum class Stage : u8 { first, second };

std::unique_ptr<TableFormat> make_rv64(std::size_t levels, const PagingConfig& config, Stage stage = Stage::first) {
  RadixShape shape{PageSize{}, std::vector<unsigned>(levels, 9), 8, 56, stage == Stage::first};
  if (stage == Stage::second) shape.level_bits[0] += 2;
  if (config.svnapot) shape.contiguous_size = ExtendedRiscvCodec::napot_size;
  if (!config.svnapot && !config.svpbmt) return with_riscv_entries(shape);
  return std::make_unique<RadixFormatOf<ExtendedRiscvCodec>>(shape, config);
}

}  // namespace

std::unique_ptr<EntryCodec> make_riscv_codec(PageSize page_size) { return std::make_unique<RiscvCodec>(page_size); }

std::unique_ptr<TableFormat> make_sv32(const PagingConfig& /*config*/) {
  return with_riscv_entries({PageSize{}, {10, 10}, 4, 34});
}
std::unique_ptr<TableFormat> make_sv39(const PagingConfig& config) { return make_rv64(3, config); }
std::unique_ptr<TableFormat> make_sv39x4(const PagingConfig& config) { return make_rv64(3, config, Stage::second); }
std::unique_ptr<TableFormat> make_sv48(const PagingConfig& config) { return make_rv64(4, config); }
std::unique_ptr<TableFormat> make_sv48x4(const PagingConfig& config) { return make_rv64(4, config, Stage::second); }
std::unique_ptr<TableFormat> make_sv57(const PagingConfig& config) { return make_rv64(5, config); }
std::unique_ptr<TableFormat> make_sv57x4(const PagingConfig& config) { return make_rv64(5, config, Stage::second); }

}  // namespace mmusim
