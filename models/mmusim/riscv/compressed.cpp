// The C extension: each instruction is another's shorthand. See "RVC Instruction Set Listings".
#include <mmusim/riscv/instruction.h>
#include <mmusim/riscv/opcodes.h>

namespace mmusim::riscv {
namespace {

constexpr u32 zero = 0, link = 1, stack = 2;
constexpr u32 reserved = 0;

using namespace opcode;

constexpr u32 r_type(Opcode opcode, u32 funct7, u32 funct3, u32 rd, u32 rs1, u32 rs2) {
  return funct7 << 25 | rs2 << 20 | rs1 << 15 | funct3 << 12 | rd << 7 | opcode;
}
constexpr u32 i_type(Opcode opcode, u32 funct3, u32 rd, u32 rs1, u32 immediate) {
  return immediate << 20 | r_type(opcode, 0, funct3, rd, rs1, 0);
}
constexpr u32 s_type(Opcode opcode, u32 funct3, u32 rs1, u32 rs2, u32 offset) {
  return r_type(opcode, offset >> 5, funct3, offset & 31, rs1, rs2);
}
constexpr u32 branch_against_zero(u32 funct3, u32 rs1, u32 offset) {
  return field(offset, 12, 12) << 31 | field(offset, 10, 5) << 25 | rs1 << 15 | funct3 << 12 |
         field(offset, 4, 1) << 8 | field(offset, 11, 11) << 7 | branch;
}
constexpr u32 jump_by(u32 offset) {
  return field(offset, 20, 20) << 31 | field(offset, 10, 1) << 21 | field(offset, 11, 11) << 20 |
         field(offset, 19, 12) << 12 | jump;
}

class Compressed {
 public:
  explicit Compressed(u16 bits) : bits_(bits) {}

  u32 quadrant_0() const {
    const u32 word_offset = at(12, 10, 3) | at(6, 6, 2) | at(5, 5, 6);
    const u32 double_offset = at(12, 10, 3) | at(6, 5, 6);
    const u32 spread = at(12, 11, 4) | at(10, 7, 6) | at(6, 6, 2) | at(5, 5, 3);
    switch (at(15, 13)) {
      case 0: return spread == 0 ? reserved : i_type(with_immediate, 0, low_prime(), stack, spread);  // c.addi4spn
      case 1: return i_type(load_float, 3, low_prime(), high_prime(), double_offset);                 // c.fld
      case 2: return i_type(load, 2, low_prime(), high_prime(), word_offset);                         // c.lw
      case 3: return i_type(load, 3, low_prime(), high_prime(), double_offset);                       // c.ld
      case 5: return s_type(store_float, 3, high_prime(), low_prime(), double_offset);                // c.fsd
      case 6: return s_type(store, 2, high_prime(), low_prime(), word_offset);                        // c.sw
      case 7: return s_type(store, 3, high_prime(), low_prime(), double_offset);                      // c.sd
      default: return reserved;
    }
  }

  u32 quadrant_1() const {
    const u32 far =
        sign(11) | at(11, 11, 4) | at(10, 9, 8) | at(8, 8, 10) | at(7, 7, 6) | at(6, 6, 7) | at(5, 3, 1) | at(2, 2, 5);
    const u32 near = sign(8) | at(11, 10, 3) | at(6, 5, 6) | at(4, 3, 1) | at(2, 2, 5);
    switch (at(15, 13)) {
      case 0: return i_type(with_immediate, 0, rd(), rd(), small());                                 // c.addi
      case 1: return rd() == zero ? reserved : i_type(word_with_immediate, 0, rd(), rd(), small());  // c.addiw
      case 2: return i_type(with_immediate, 0, rd(), zero, small());                                 // c.li
      case 3: return upper_or_stack();
      case 4: return arithmetic();
      case 5: return jump_by(far);                                          // c.j
      default: return branch_against_zero(at(13, 13), high_prime(), near);  // c.beqz and c.bnez
    }
  }

  u32 quadrant_2() const {
    const u32 word_load = at(12, 12, 5) | at(6, 4, 2) | at(3, 2, 6);
    const u32 double_load = at(12, 12, 5) | at(6, 5, 3) | at(4, 2, 6);
    const u32 double_store = at(12, 10, 3) | at(9, 7, 6);
    switch (at(15, 13)) {
      case 0: return i_type(with_immediate, 1, rd(), rd(), small() & 63);                  // c.slli
      case 1: return i_type(load_float, 3, rd(), stack, double_load);                      // c.fldsp
      case 2: return rd() == zero ? reserved : i_type(load, 2, rd(), stack, word_load);    // c.lwsp
      case 3: return rd() == zero ? reserved : i_type(load, 3, rd(), stack, double_load);  // c.ldsp
      case 4: return jump_or_move();
      case 5: return s_type(store_float, 3, stack, rs2(), double_store);          // c.fsdsp
      case 6: return s_type(store, 2, stack, rs2(), at(12, 9, 2) | at(8, 7, 6));  // c.swsp
      default: return s_type(store, 3, stack, rs2(), double_store);               // c.sdsp
    }
  }

 private:
  /// Those bits, moved so that the lowest is at `place`.
  u32 at(unsigned high, unsigned low, unsigned place = 0) const { return field(bits_, high, low) << place; }
  /// Bit 12, from `place` up.
  u32 sign(unsigned place) const { return -at(12, 12) << place; }
  u32 small() const { return sign(5) | at(6, 2); }
  u32 rd() const { return at(11, 7); }
  u32 rs2() const { return at(6, 2); }
  u32 high_prime() const { return 8 + at(9, 7); }
  u32 low_prime() const { return 8 + at(4, 2); }

  u32 upper_or_stack() const {
    if (small() == 0) return reserved;
    if (rd() != stack) return small() << 12 | rd() << 7 | load_upper;  // c.lui
    const u32 step = sign(9) | at(6, 6, 4) | at(5, 5, 6) | at(4, 3, 7) | at(2, 2, 5);
    return i_type(with_immediate, 0, stack, stack, step);  // c.addi16sp
  }

  u32 arithmetic() const {
    const u32 target = high_prime();
    if (at(11, 11) == 0)
      return i_type(with_immediate, 5, target, target, at(10, 10, 10) | (small() & 63));  // c.srli, c.srai
    if (at(10, 10) == 0) return i_type(with_immediate, 7, target, target, small());       // c.andi
    const u32 funct7 = at(6, 5) == 0 ? 0x20 : 0;
    constexpr std::array<u32, 4> sub_xor_or_and{0, 4, 6, 7};
    if (at(12, 12) == 0) return r_type(with_register, funct7, sub_xor_or_and.at(at(6, 5)), target, target, low_prime());
    return at(6, 6) != 0 ? reserved
                         : r_type(word_with_register, funct7, 0, target, target, low_prime());  // c.subw, c.addw
  }

  u32 jump_or_move() const {
    constexpr u32 ebreak = 0x00100073;
    const bool is_second = at(12, 12) != 0;
    if (rs2() != zero) return r_type(with_register, 0, 0, rd(), is_second ? rd() : zero, rs2());  // c.add, c.mv
    if (rd() != zero) return i_type(jump_register, 0, is_second ? link : zero, rd(), 0);          // c.jalr, c.jr
    return is_second ? ebreak : reserved;
  }

  u32 bits_;
};

}  // namespace

u32 expand(u16 compressed) {
  const Compressed instruction(compressed);
  if ((compressed & 3) == 0) return instruction.quadrant_0();
  return (compressed & 3) == 1 ? instruction.quadrant_1() : instruction.quadrant_2();
}

}  // namespace mmusim::riscv
