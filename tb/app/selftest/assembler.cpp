#include <selftest/assembler.h>

#include <mmusim/riscv/opcodes.h>

namespace mmusim::selftest {
namespace {

namespace opcode = riscv::opcode;

constexpr u32 add_upper_to_pc = 0x17;

/// Bits `high` to `low` of the value, moved to `position`.
constexpr u32 slice(u64 value, unsigned high, unsigned low, unsigned position) {
  return static_cast<u32>((value & low_bits(high + 1)) >> low << position);
}

}  // namespace

void Assembler::encode(u32 opcode, u32 funct3, Reg to, Reg from, u64 upper) {
  words_.push_back(opcode | u32{raw(to)} << 7 | funct3 << 12 | u32{raw(from)} << 15 | slice(upper, 11, 0, 20));
}

void Assembler::system(u32 funct3, Reg to, Reg from, u64 upper) { encode(raw(Plain::ecall), funct3, to, from, upper); }

void Assembler::align(u64 bytes) {
  while (4 * words_.size() % bytes != 0) move(Reg::zero, Reg::zero);
}

void Assembler::compute(Alu operation, Reg to, Reg left, Reg right) {
  encode(opcode::with_register, raw(operation), to, left, raw(right));
}

void Assembler::compute(Alu operation, Reg to, Reg left, u64 constant) {
  encode(opcode::with_immediate, raw(operation), to, left, constant);
}

void Assembler::set(Reg to, u64 constant) {
  const u64 low = sign_extend(constant, 12);
  const u64 high = is_rv32_ ? sign_extend(constant - low, 32) : constant - low;
  if (high == 0) return compute(Alu::add, to, Reg::zero, low);
  if (high == sign_extend(high, 32)) {
    words_.push_back(opcode::load_upper | u32{raw(to)} << 7 | static_cast<u32>(high));
  } else {
    set(to, sign_extend(high >> 12, 52));
    compute(Alu::shift_left, to, to, 12);
  }
  if (low != 0) compute(Alu::add, to, to, low);
}

void Assembler::set_to_label(Reg to, const std::string& name) {
  uses_.push_back({words_.size(), name});
  encode(add_upper_to_pc, 0, to, Reg::zero, 0);
  move(to, to);
}

void Assembler::load(Width width, Reg to, Place from) {
  encode(opcode::load, raw(width) | (width < Width::word ? 4U : 0U), to, from.base, from.offset);
}

void Assembler::store(Width width, Reg from, Place to) {
  encode(opcode::store, raw(width), Reg::zero, to.base, raw(from));
  words_.back() |= slice(to.offset, 11, 5, 25) | slice(to.offset, 4, 0, 7);
}

void Assembler::branch(When when, Reg left, Reg right, const std::string& name) {
  uses_.push_back({words_.size(), name});
  encode(opcode::branch, raw(when), Reg::zero, left, raw(right));
}

void Assembler::jump(const std::string& name, Reg link) {
  uses_.push_back({words_.size(), name});
  encode(opcode::jump, 0, link, Reg::zero, 0);
}

void Assembler::jump(Reg target) { encode(opcode::jump_register, 0, Reg::zero, target, 0); }

/// All of the code lies in one page, so a branch reaches any label.
std::string Assembler::bytes() const {
  std::vector<u32> words = words_;
  for (const auto& [index, name] : uses_) {
    const u64 way = offset_of(name) - 4 * index;
    u32& word = words[index];
    if ((word & low_bits(7)) == opcode::branch) {
      word |= slice(way, 12, 12, 31) | slice(way, 10, 5, 25) | slice(way, 4, 1, 8) | slice(way, 11, 11, 7);
    } else if ((word & low_bits(7)) == opcode::jump) {
      word |= slice(way, 20, 20, 31) | slice(way, 10, 1, 21) | slice(way, 11, 11, 20) | slice(way, 19, 12, 12);
    } else {
      word |= slice(way - sign_extend(way, 12), 31, 12, 12);
      words[index + 1] |= slice(way, 11, 0, 20);
    }
  }
  return {reinterpret_cast<const char*>(words.data()), 4 * words.size()};
}

}  // namespace mmusim::selftest
