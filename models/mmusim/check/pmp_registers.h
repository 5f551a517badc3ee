// PMP's registers as a testbench sees them: any value may follow any other, locked or not.
#pragma once

#include <mmusim/check/operations.h>
#include <mmusim/riscv/pmp.h>

#include <array>

namespace mmusim::check {

struct PmpRegisters {
  // The fields of an entry's configuration.
  static constexpr u8 may_read = 0x01;
  static constexpr u8 may_write = 0x02;
  static constexpr u8 may_execute = 0x04;
  static constexpr u8 top_of_range = 0x08;
  static constexpr u8 power_of_two = 0x18;
  static constexpr u8 locked = 0x80;
  static constexpr SetPmp open_to_all{0, power_of_two | may_read | may_write | may_execute, low_bits(54)};

  std::array<u8, SetPmp::most_entries> configs{open_to_all.config};
  std::array<u64, SetPmp::most_entries> addresses{open_to_all.address};

  void set(const SetPmp& change) {
    configs.at(change.index) = change.config;
    addresses.at(change.index) = change.address;
  }

  riscv::Pmp decoded() const { return {configs, addresses}; }
};

}  // namespace mmusim::check
