// The walker's side of a radix table.
#include <mmusim/base/error.h>
#include <mmusim/paging/radix.h>

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

namespace mmusim {
namespace {

Geometry geometry_of(const RadixShape& shape) {
  Geometry geometry{shape.page_size,
                    shape.page_size.shift(),
                    shape.physical_bits,
                    shape.entry_bytes,
                    shape.sign_extended,
                    shape.has_system_space,
                    {},
                    {},
                    shape.traits,
                    shape.contiguous_size};
  for (std::size_t level = shape.level_bits.size(); level-- > 0;) {
    geometry.address_bits += shape.level_bits[level];
    if (level == 0) break;
    const auto span = PageSize::from_shift(geometry.address_bits);
    geometry.table_spans.insert(geometry.table_spans.begin(), span);
    if (geometry.huge_sizes.size() < shape.tallest_leaf) geometry.huge_sizes.push_back(span);
  }
  return geometry;
}

}  // namespace

std::vector<unsigned> page_filling_levels(PageSize page_size, unsigned entry_bytes, unsigned address_bits) {
  const unsigned per_table = page_size.shift() - floor_log2(entry_bytes);
  std::vector<unsigned> level_bits;
  for (unsigned left = address_bits - page_size.shift(); left > 0; left -= level_bits.front())
    level_bits.insert(level_bits.begin(), std::min(left, per_table));
  return level_bits;
}

RadixFormat::RadixFormat(const RadixShape& shape, std::unique_ptr<EntryCodec> codec)
    : TableFormat(geometry_of(shape)),
      is_linear_(shape.level_bits.size() == 1),
      tables_have_limits_(shape.tables_have_limits),
      codec_(std::move(codec)) {
  if (!is_power_of_two(shape.entry_bytes)) throw InputError("RadixShape: entry_bytes must be a power of two.");
  unsigned shift = geometry().address_bits;
  std::size_t level = 0;
  auto height = static_cast<unsigned>(shape.level_bits.size());
  for (const unsigned bits : shape.level_bits) {
    shift -= bits;
    const unsigned entry_bits = floor_log2(shape.entry_bytes);
    --height;
    levels_.at(level++) = {PageSize::from_shift(shift), static_cast<u8>(shift - entry_bits), height,
                           low_bits(bits) << entry_bits};
  }
}

std::string RadixFormat::explain(const Walk& walk, u64 word) const {
  const DecodedEntry entry = codec_->decode(word, levels_[walk.cursor.level].height);
  switch (entry.kind) {
    case DecodedEntry::Kind::table:
      if (tables_have_limits_)
        return fmt::format("table at {:#x}, of {} pages, {}", entry.address.value, entry.last_index + 1,
                           describe(entry.flags).substr(0, 4));
      return fmt::format("table at {:#x}", entry.address.value);
    case DecodedEntry::Kind::leaf: return fmt::format("frame {:#x}, {}", entry.address.value, describe(entry.flags));
    case DecodedEntry::Kind::malformed: return "reserved bits set";
    case DecodedEntry::Kind::absent: break;
  }
  return "not valid";
}

}  // namespace mmusim
