// Finds an instruction's row in the tables, and its operands.
#include <mmusim/riscv/instruction.h>
#include <mmusim/riscv/opcodes.h>

namespace mmusim::riscv {
namespace {

class InstructionSet {
 public:
  InstructionSet() {
    for (const auto table : {integer_instructions, atomic_instructions, float_instructions, system_instructions}) {
      for (const Definition& definition : table()) add(definition);
    }
  }

  /// Zero if it is illegal.
  u8 find(u32 bits) const {
    for (const Pattern& pattern : by_opcode_.at(field(bits, 6, 0))) {
      if ((bits & pattern.mask) == pattern.match) return pattern.row;
    }
    return 0;
  }
  const Definition& operator[](u8 row) const { return rows_[row]; }

 private:
  struct Pattern {
    u32 mask = 0;
    u32 match = 0;
    u8 row = 0;
  };

  void add(const Definition& definition) {
    Pattern pattern{0, 0, static_cast<u8>(rows_.size())};
    for (const char letter : definition.pattern) {
      if (letter == ' ') continue;
      pattern.mask = pattern.mask << 1 | (letter != '.' ? 1 : 0);
      pattern.match = pattern.match << 1 | (letter == '1' ? 1 : 0);
    }
    rows_.push_back(definition);
    by_opcode_.at(field(pattern.match, 6, 0)).push_back(pattern);
  }

  std::vector<Definition> rows_{{"illegal", "", {"----"}, execute_illegal}};
  std::array<std::vector<Pattern>, 128> by_opcode_;
};

const InstructionSet& instruction_set() {
  static const InstructionSet set;
  return set;
}

u64 immediate_of(u32 bits, Immediate kind) {
  const auto at = [bits](unsigned high, unsigned low) { return field(bits, high, low); };
  switch (kind) {
    case Immediate::i: return sign_extend(at(31, 20), 12);
    case Immediate::s: return sign_extend(at(31, 25) << 5 | at(11, 7), 12);
    case Immediate::b: return sign_extend(at(31, 31) << 12 | at(7, 7) << 11 | at(30, 25) << 5 | at(11, 8) << 1, 13);
    case Immediate::u: return sign_extend(at(31, 12) << 12, 32);
    case Immediate::j: return sign_extend(at(31, 31) << 20 | at(19, 12) << 12 | at(20, 20) << 11 | at(30, 21) << 1, 21);
    case Immediate::none: break;
  }
  return 0;
}

/// The manual's hints for a return-address stack go by x1 and x5.
BranchKind branch_of(u32 bits) {
  const auto links = [](u32 number) { return number == 1 || number == 5; };
  const bool calls = links(field(bits, 11, 7));
  switch (field(bits, 6, 0)) {
    case opcode::branch: return BranchKind::conditional;
    case opcode::jump: return calls ? BranchKind::call : BranchKind::jump;
    case opcode::jump_register:
      if (calls) return BranchKind::indirect_call;
      return links(field(bits, 19, 15)) ? BranchKind::return_from_call : BranchKind::indirect_jump;
    default: return BranchKind::none;
  }
}

/// Above the numbers to which ChampSim's traces give a meaning. Zero for x0.
u8 register_number(char file, u32 index) {
  if (file == '-' || (file == 'x' && index == 0)) return 0;
  return static_cast<u8>((file == 'x' ? 32 : 64) + index);
}

}  // namespace

Instruction decode(u32 word) {
  const u32 bits = length_of(word) == 2 ? expand(static_cast<u16>(word)) : word;
  const u8 row = instruction_set().find(bits);
  const Definition& definition = instruction_set()[row];
  const auto rd = static_cast<u8>(field(bits, 11, 7));
  return {definition.execute,
          word,
          bits,
          static_cast<std::int32_t>(immediate_of(bits, definition.form.immediate)),
          rd == 0 && definition.form.registers[0] == 'x' ? Instruction::nowhere : rd,
          static_cast<u8>(field(bits, 19, 15)),
          static_cast<u8>(field(bits, 24, 20)),
          row};
}

Operation operation_of(const Instruction& instruction) {
  const Form& form = instruction_set()[instruction.row].form;
  const u32 bits = instruction.bits;
  const u32 code = field(bits, 6, 0);
  Operation operation;
  operation.kind = form.kind;
  operation.results[0] = register_number(form.registers[0], field(bits, 11, 7));
  add_register(operation.sources, register_number(form.registers[1], instruction.rs1));
  const bool is_access = code == opcode::load || code == opcode::load_float || code == opcode::store ||
                         code == opcode::store_float || code == opcode::atomic;
  operation.address_sources = is_access && operation.sources[0] != 0 ? 1 : 0;
  add_register(operation.sources, register_number(form.registers[2], instruction.rs2));
  add_register(operation.sources, register_number(form.registers[3], field(bits, 31, 27)));
  operation.modifies_memory = code == opcode::atomic && field(bits, 31, 28) != 1;  // All but LR and SC.
  operation.branch = branch_of(bits);
  if (operation.branch != BranchKind::none)
    operation.outcome = code == opcode::branch ? BranchOutcome::by_next_fetch : BranchOutcome::taken;
  return operation;
}

}  // namespace mmusim::riscv
