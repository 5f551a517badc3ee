#include <mmusim/riscv/pmp.h>

namespace mmusim::riscv {
namespace {

constexpr unsigned pmpcfg0 = 0x3a0;
constexpr unsigned pmpaddr0 = 0x3b0;
constexpr unsigned address_bits = 54;

// The fields of an entry's configuration.
constexpr u8 may_read = 0x01;
constexpr u8 may_write = 0x02;
constexpr u8 may_execute = 0x04;
constexpr u8 matching = 0x18;
constexpr u8 locked = 0x80;
// The values of `matching`, besides off.
constexpr u8 top_of_range = 0x08;
constexpr u8 four_bytes = 0x10;
constexpr u8 power_of_two = 0x18;

}  // namespace

Pmp::Pmp() {
  entries_[0] = {power_of_two | may_read | may_write | may_execute, low_bits(address_bits)};
  find_regions();
}

Pmp::Pmp(Span<const u8> configs, Span<const u64> addresses) {
  for (unsigned index = 0; index < addresses.size(); ++index) set_address(index, addresses[index]);
  for (unsigned index = 0; index < configs.size(); ++index) set_config(index, configs[index]);
  find_regions();
}

bool Pmp::is_register(unsigned csr) {
  return csr >= pmpcfg0 && csr < pmpaddr0 + 64 && (csr >= pmpaddr0 || csr % 2 == 0);
}

u64 Pmp::read(unsigned csr) const {
  if (csr >= pmpaddr0) return csr - pmpaddr0 < count ? entries_.at(csr - pmpaddr0).address : 0;
  const unsigned first = 4 * (csr - pmpcfg0);
  u64 configs = 0;
  for (unsigned byte = 0; byte < 8 && first < count; ++byte)
    configs |= u64{entries_.at(first + byte).config} << 8 * byte;
  return configs;
}

void Pmp::write(unsigned csr, u64 value) {
  if (csr >= pmpaddr0) {
    set_address(csr - pmpaddr0, value);
  } else {
    for (unsigned byte = 0; byte < 8; ++byte)
      set_config(4 * (csr - pmpcfg0) + byte, static_cast<u8>(value >> 8 * byte));
  }
  find_regions();
}

/// Writing without reading is reserved.
void Pmp::set_config(unsigned index, u8 config) {
  if (index >= count || (entries_.at(index).config & locked) != 0) return;
  const u8 writable = (config & may_read) != 0 ? may_write : 0;
  entries_.at(index).config = config & (may_read | writable | may_execute | matching | locked);
}

/// A locked range also locks the address that is its bottom.
void Pmp::set_address(unsigned index, u64 address) {
  if (index >= count || (entries_.at(index).config & locked) != 0) return;
  if (index + 1 < count && (entries_.at(index + 1).config & (locked | matching)) == (locked | top_of_range)) return;
  entries_.at(index).address = address & low_bits(address_bits);
}

Pmp::Region Pmp::region_of(unsigned index) const {
  const auto [config, address] = entries_.at(index);
  switch (config & matching) {
    case top_of_range: return {index > 0 ? 4 * entries_.at(index - 1).address : 0, 4 * address, config};
    case four_bytes: return {4 * address, 4 * (address + 1), config};
    case power_of_two: {
      const u64 within = address ^ (address + 1);
      return {4 * (address & ~within), 4 * ((address | within) + 1), config};
    }
    default: return {};
  }
}

void Pmp::find_regions() {
  regions_.clear();
  for (unsigned index = 0; index < count; ++index) {
    if (const Region region = region_of(index); region.first < region.end) regions_.push_back(region);
  }
}

bool Pmp::permits(PhysicalAddress address, u64 bytes, AccessKind kind, Mode mode) const {
  constexpr std::array needed{may_execute, may_read, may_write};
  const u64 last = address.value + (bytes - 1);
  for (const auto& [first, end, config] : regions_) {
    if (last < first || address.value >= end) continue;
    const bool binds = mode != Mode::machine || (config & locked) != 0;
    return address.value >= first && last < end && (!binds || (config & needed.at(raw(kind))) != 0);
  }
  return mode == Mode::machine;
}

}  // namespace mmusim::riscv
