#include <mmusim/base/error.h>
#include <mmusim/paging/aarch64.h>
#include <mmusim/paging/aarch64_codecs.h>

#include <fmt/format.h>

namespace mmusim {
namespace {

RadixShape arm_shape(const PagingConfig& config) {
  const u64 bytes = config.page_bytes != 0 ? config.page_bytes : bit(12);
  if (bytes != bit(12) && bytes != bit(14) && bytes != bit(16))
    throw InputError(fmt::format("paging.page_size: aarch64 has granules of 4, 16 and 64 KiB, not {} bytes.", bytes));
  const unsigned usual_bits = bytes == bit(12) ? 48 : bytes == bit(14) ? 47 : 42;
  const unsigned address_bits = config.address_bits != 0 ? config.address_bits : usual_bits;
  if (address_bits < 25 || address_bits > 48)
    throw InputError(fmt::format("paging.address_bits: aarch64 has from 25 to 48, not {}.", address_bits));
  RadixShape shape{PageSize::from_bytes(bytes), {}, 8, 48};
  shape.level_bits = page_filling_levels(shape.page_size, shape.entry_bytes, address_bits);
  shape.tallest_leaf = ArmStage1::tallest_block(shape.page_size);
  shape.contiguous_size = ArmStage1::run_of(shape.page_size, 0);
  shape.traits.breaks_before_making = shape.traits.checks_accessed_first = true;
  return shape;
}

}  // namespace

std::unique_ptr<TableFormat> make_aarch64(const PagingConfig& config) {
  RadixShape shape = arm_shape(config);
  shape.has_system_space = shape.traits.system_space_is_on_top = true;
  shape.traits.walks_again_on_denial = true;
  return std::make_unique<RadixFormatOf<ArmStage1>>(shape, shape.page_size);
}

std::unique_ptr<TableFormat> make_aarch64_stage_2(const PagingConfig& config) {
  const RadixShape shape = arm_shape(config);
  return std::make_unique<RadixFormatOf<ArmStage2>>(shape, shape.page_size);
}

}  // namespace mmusim
