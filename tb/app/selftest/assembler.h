// Encodes the few RISC-V instructions that a self-test needs, so that nobody needs a cross compiler.
#pragma once

#include <mmusim/base/types.h>

#include <map>
#include <string>
#include <vector>

namespace mmusim::selftest {

enum class Reg : u8 {
  zero,
  ra,
  t0 = 5,
  t1,
  t2,
  s0,
  s1,
  a0,
  a1,
  a2,
  a3,
  a4,
  a5,
  a6,
  a7,
  s2,
  s3,
  s4,
  s5,
  s6,
  s7,
  s8,
  s9,
  s10,
  s11,
  t3
};

enum class Csr : u16 {
  senvcfg = 0x10a,
  satp = 0x180,
  mstatus = 0x300,
  medeleg = 0x302,
  mie = 0x304,
  mtvec = 0x305,
  menvcfg = 0x30a,
  menvcfgh = 0x31a,
  mepc = 0x341,
  mcause = 0x342,
  mtval = 0x343,
  pmpcfg0 = 0x3a0,
  pmpaddr0 = 0x3b0,
  mhartid = 0xf14,
};

// The values of these three are the instruction's funct3.
enum class Alu : u8 { add, shift_left, bit_xor = 4, shift_right, bit_or, bit_and };
enum class When : u8 { equal, unequal, below = 6, not_below };
enum class Width : u8 { byte, half, word, wide };

/// The instructions that have no operands.
enum class Plain : u32 { ecall = 0x73, mret = 0x30200073, wfi = 0x10500073, fence = 0x0ff0000f, fence_i = 0x100f };

struct Place {
  Reg base;
  u64 offset = 0;
};

class Assembler {
 public:
  explicit Assembler(bool is_rv32) : is_rv32_(is_rv32) {}

  /// That of a register.
  Width full() const { return is_rv32_ ? Width::word : Width::wide; }

  void label(const std::string& name) { labels_[name] = 4 * words_.size(); }
  u64 offset_of(const std::string& name) const { return labels_.at(name); }
  void align(u64 bytes);
  /// With every label filled in.
  std::string bytes() const;

  void put(Plain instruction) { words_.push_back(raw(instruction)); }
  void compute(Alu operation, Reg to, Reg left, Reg right);
  /// The constant must fit in 12 bits with its sign.
  void compute(Alu operation, Reg to, Reg left, u64 constant);
  void move(Reg to, Reg from) { compute(Alu::add, to, from, 0); }
  void set(Reg to, u64 constant);
  void set_to_label(Reg to, const std::string& name);
  /// A byte or a half is extended with zeros, and a word with its sign.
  void load(Width width, Reg to, Place from);
  void store(Width width, Reg from, Place to);

  void branch(When when, Reg left, Reg right, const std::string& name);
  void jump(const std::string& name, Reg link = Reg::zero);
  void jump(Reg target);

  void read(Reg to, Csr csr) { system(2, to, Reg::zero, raw(csr)); }
  void write(Csr csr, Reg from) { system(1, Reg::zero, from, raw(csr)); }
  void set_bits(Csr csr, Reg bits) { system(2, Reg::zero, bits, raw(csr)); }
  void clear_bits(Csr csr, Reg bits) { system(3, Reg::zero, bits, raw(csr)); }
  void sfence_vma(Reg address, Reg asid) { system(0, Reg::zero, address, 0x120U | raw(asid)); }

 private:
  struct Use {
    std::size_t index;
    std::string name;
  };

  void system(u32 funct3, Reg to, Reg from, u64 upper);
  void encode(u32 opcode, u32 funct3, Reg to, Reg from, u64 upper);

  bool is_rv32_;
  std::vector<u32> words_;
  std::map<std::string, u64> labels_;
  std::vector<Use> uses_;
};

}  // namespace mmusim::selftest
