// What is illegal, from the unprivileged specification's "RV32/64G Instruction Set Listings" and those for RVC.
#include <support/hart_words.h>

namespace mmusim::test::harts {
namespace {

TEST(HartFloats, ReservedRoundingModesAreIllegalEvenWhereNothingIsRounded) {
  for (const u32 word : {fadd_d, fmadd_d, fcvt_d_w}) {
    for (u32 mode = 0; mode < 8; ++mode) {
      const u32 fixed = (word & ~0x7000U) | mode << 12;
      const char* const expected = mode <= 4 ? "USM" : "";
      EXPECT_EQ(legal_in(fixed, {{mstatus, status::fs(1)}, {frm, 7}}), expected) << std::hex << fixed;
      EXPECT_EQ(legal_in(word | 0x7000, {{mstatus, status::fs(1)}, {frm, mode}}), expected) << mode;
    }
  }
}

TEST(HartEncodings, ThoseOutsideRv64gcAreIllegal) {
  const std::vector<std::pair<const char*, u32>> rows{
      {"load of width 7", 0x0005f503},
      {"store of width 4", 0x00a5c023},
      {"branch on condition 2", 0x00002063},
      {"jalr with funct3", 0x00059567},
      {"slli by 64", 0x04059513},
      {"slliw by 32", 0x0205951b},
      {"sraiw by 32", 0x4205d51b},
      {"andn", 0x40b5f533},
      {"mulh of words", 0x02b5953b},
      {"lr with rs2", 0x1015b52f},
      {"amoadd.b", 0x00a5852f},
      {"amocas.d", 0x28a5b52f},
      {"cbo.zero", 0x0045a00f},
      {"flh", 0x00059507},
      {"flq", 0x0005c507},
      {"fadd.h", 0x04b58553},
      {"fmadd.q", 0x5eb58543},
      {"fsqrt with rs2", 0x5a158553},
      {"fcvt.s.s", 0x40058553},
      {"fcvt.d.d", 0x42158553},
      {"fsgnj of kind 3", 0x22b5b553},
      {"fminm", 0x2ab5a553},
      {"comparison of kind 3", 0xa2b5b553},
      {"conversion to integer format 4", 0xc2458553},
      {"ecall with rd", 0x00000573},
      {"mret with rs1", 0x30258073},
      {"sfence.vma with rd", 0x12000573},
      {"uret", 0x00200073},
      {"dret", 0x7b200073},
      {"hfence.vvma", 0x22000073},
      {"hlv.d", 0x6c05c573},
      {"vsetvli", 0x0005f557},
      {"custom-0", 0x0000000b},
      {"48 bits long", 0x0000001f},
  };
  for (const auto& [name, word] : rows) EXPECT_EQ(legal_in(word, {{mstatus, status::fs(1)}}), "") << name;
}

TEST(HartEncodings, OfTheCompressedOnlyTheReservedAreIllegal) {
  struct Reserved {
    u32 mask;
    u32 match;
  };
  const std::vector<Reserved> reserved{
      {0xffe3, 0x0000},  // c.addi4spn of zero
      {0xe003, 0x8000},  // The gap between the loads and the stores
      {0xef83, 0x2001},  // c.addiw into x0
      {0xf07f, 0x6001},  // c.lui and c.addi16sp of zero
      {0xfc43, 0x9c41},  // After c.subw and c.addw
      {0xcf83, 0x4002},  // c.lwsp and c.ldsp into x0
      {0xffff, 0x8002},  // c.jr x0
  };
  HartRig rig;
  rig.set(mstatus, status::fs(1));
  for (u32 word = 0; word < 0x10000; ++word) {
    if (word % 4 == 3) continue;
    const bool is_reserved =
        std::any_of(reserved.begin(), reserved.end(), [&](Reserved row) { return (word & row.mask) == row.match; });
    ASSERT_EQ(!rig.execute(word) && rig.get(mcause) == 2, is_reserved) << std::hex << word;
  }
}

}  // namespace
}  // namespace mmusim::test::harts
