// The low seven bits of an instruction, from the manual's "RISC-V base opcode map".
#pragma once

#include <mmusim/base/types.h>

namespace mmusim::riscv::opcode {

enum Opcode : u32 {
  load = 0x03,
  load_float = 0x07,
  with_immediate = 0x13,
  word_with_immediate = 0x1b,
  store = 0x23,
  store_float = 0x27,
  atomic = 0x2f,
  with_register = 0x33,
  load_upper = 0x37,
  word_with_register = 0x3b,
  branch = 0x63,
  jump_register = 0x67,
  jump = 0x6f,
};

}  // namespace mmusim::riscv::opcode
