#include <mmusim/base/error.h>
#include <mmusim/os/layout.h>

#include <fmt/core.h>

#include <algorithm>

namespace mmusim {

u64 MemoryLayout::most_frames(const Geometry& geometry) {
  return (bit(geometry.physical_bits) / 4 * 3) >> geometry.page_size.shift();
}

MemoryLayout::MemoryLayout(const Geometry& geometry, const OsConfig& config)
    : page_size(geometry.page_size),
      ram(bit(std::min(geometry.physical_bits - 6, 30U))),
      kernel(ram + config.frames * page_size.bytes()),
      tables(kernel + kernel_pages * page_size.bytes()),
      end(bit(geometry.physical_bits)),
      kernel_start(bit(geometry.address_bits)) {
  if (config.frames > most_frames(geometry)) {
    throw InputError(fmt::format("os.frames: this format's {}-bit physical addresses leave room for {} frames, not {}.",
                                 geometry.physical_bits, most_frames(geometry), config.frames));
  }
  if (geometry.has_system_space || !config.kernel_references) return;
  constexpr u64 pages_set_aside = 64;
  bytes_taken_from_programs = pages_set_aside * page_size.bytes();
  kernel_start = kernel_start - bytes_taken_from_programs;
  if (geometry.sign_extended) kernel_start = VirtualAddress{sign_extend(kernel_start.value, geometry.address_bits)};
}

}  // namespace mmusim
