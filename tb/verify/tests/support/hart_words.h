// Instruction words for the tests of the hart's privileged side, and short ways to try them.
#pragma once

#include <support/basics.h>
#include <support/hart_rig.h>

namespace mmusim::test::harts {

inline constexpr Mode user = Mode::user, supervisor = Mode::supervisor, machine = Mode::machine;
inline constexpr std::array modes{user, supervisor, machine};
inline constexpr u64 ones = ~u64{0};
inline constexpr u64 interrupt = bit(63);

// Each takes its address or operand from a1, and leaves its result in a0.
inline constexpr unsigned a0 = 10, a1 = 11;
// clang-format off
inline constexpr u32 nop = 0x00000013, ecall = 0x00000073, ebreak = 0x00100073, c_ebreak = 0x9002, sret = 0x10200073,
    mret = 0x30200073, wfi = 0x10500073, sfence_vma = 0x12000073, ld = 0x0005b503, sd = 0x00a5b023, lr_d = 0x1005b52f,
    sc_d = 0x18a5b52f, amoadd_w = 0x00a5a52f, fld = 0x0005b507, fsd = 0x00a5b027, c_fld = 0x2188, fadd_d = 0x02b5f553,
    fmadd_d = 0x5ab5f543, flt_d = 0xa2b59553, fmv_x_d = 0xe2058553, fmv_d_x = 0xf2058553, fcvt_d_w = 0xd2058553;
// clang-format on
constexpr u32 csr_instruction(u32 funct3, u32 number, u32 source) {
  return number << 20 | source << 15 | funct3 << 12 | a0 << 7 | 0x73;
}
constexpr u32 csrr(u32 number) { return csr_instruction(2, number, 0); }
constexpr u32 csrrw(u32 number) { return csr_instruction(1, number, a1); }
constexpr u32 csrrs(u32 number) { return csr_instruction(2, number, a1); }

/// It must either retire, or raise an illegal-instruction exception that gives its bits.
inline bool is_legal(HartRig& rig, Mode mode, u32 word) {
  rig.enter(mode);
  if (rig.execute(word)) return true;
  EXPECT_EQ(rig.get(mcause), 2) << std::hex << word;
  EXPECT_EQ(rig.get(mtval), word);
  return false;
}

/// The initials of the modes in which it is legal.
inline std::string legal_in(u32 word, std::initializer_list<std::pair<Csr, u64>> settings = {}) {
  std::string initials;
  for (const Mode mode : modes) {
    HartRig rig;
    rig.hart.x[a1] = code_page + 8;
    for (const auto& [number, value] : settings) rig.set(number, value);
    if (is_legal(rig, mode, word)) initials += "US-M"[raw(mode)];
  }
  return initials;
}

inline u64 after_writing(HartRig& rig, Csr number, u64 value) {
  rig.hart.x[a1] = value;
  EXPECT_TRUE(rig.execute(csrrw(number)) && rig.execute(csrr(number))) << std::hex << number;
  return rig.hart.x[a0];
}

/// Devices raise the machine's interrupts, and software the supervisor's.
inline void make_pending(HartRig& rig, u64 interrupts) {
  rig.live.lines = interrupts & 0x888;
  rig.set(mip, interrupts & 0x222);
}

}  // namespace mmusim::test::harts
