// The linear and radix tables of any shape, which borrow RISC-V's entries.
#include <mmusim/base/error.h>
#include <mmusim/paging/riscv.h>

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

namespace mmusim {

RadixShape free_shape(const PagingConfig& config, unsigned default_address_bits) {
  RadixShape shape;
  if (config.page_bytes != 0) shape.page_size = PageSize::from_bytes(config.page_bytes);
  if (config.entry_bytes != 0) shape.entry_bytes = config.entry_bytes;
  if (shape.entry_bytes != 4 && shape.entry_bytes != 8)
    throw InputError("paging.entry_size: an entry is 4 or 8 bytes.");
  const unsigned shift = shape.page_size.shift();
  const unsigned address_bits = config.address_bits != 0 ? config.address_bits : default_address_bits;
  if (address_bits <= shift || address_bits > 62) {
    throw InputError(fmt::format("paging.address_bits: with pages of {} bytes, choose from {} to 62, not {}.",
                                 shape.page_size.bytes(), shift + 1, address_bits));
  }
  shape.level_bits = {address_bits - shift};
  shape.physical_bits = std::min(shift + (shape.entry_bytes == 4 ? 22 : 44), 60U);
  shape.has_system_space = true;
  return shape;
}

std::unique_ptr<TableFormat> make_linear(const PagingConfig& config) {
  const RadixShape shape = free_shape(config, 32);
  return std::make_unique<RadixFormat>(shape, make_riscv_codec(shape.page_size));
}

std::unique_ptr<TableFormat> make_radix(const PagingConfig& config) {
  const unsigned asked = std::accumulate(config.level_bits.begin(), config.level_bits.end(), 0U);
  const unsigned page_shift = config.page_bytes != 0 ? floor_log2(config.page_bytes) : PageSize{}.shift();
  RadixShape shape = free_shape(config, asked != 0 ? asked + page_shift : 48);
  const unsigned number_bits = shape.level_bits[0];
  if (asked != 0 && asked != number_bits) {
    throw InputError(
        fmt::format("paging.levels: these add up to {} bits, but a page number has {}.", asked, number_bits));
  }
  shape.level_bits = asked != 0 ? config.level_bits
                                : page_filling_levels(shape.page_size, shape.entry_bytes, page_shift + number_bits);
  return std::make_unique<RadixFormat>(shape, make_riscv_codec(shape.page_size));
}

}  // namespace mmusim
