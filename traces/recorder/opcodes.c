// Knows, by their bytes, the branches, the stack's instructions, and those whose translations do not touch memory as
// they do. The encodings are those of Intel's Software Developer's Manual, volume 2.
#include "recorder.h"

enum { address_size_prefix = 0x67, repne_prefix = 0xf2, rep_prefix = 0xf3, two_byte_escape = 0x0f };

static Bool is_prefix(UChar byte) {
  const Bool is_rex = (byte & 0xf0) == 0x40;
  const Bool is_segment = byte == 0x26 || byte == 0x2e || byte == 0x36 || byte == 0x3e || byte == 0x64 || byte == 0x65;
  const Bool is_size = byte == 0x66 || byte == address_size_prefix;
  return is_rex || is_segment || is_size || byte == repne_prefix || byte == rep_prefix;
}

/// MOVS, CMPS, STOS, LODS or SCAS.
static Bool is_string(UChar code) { return (code >= 0xa4 && code <= 0xa7) || (code >= 0xaa && code <= 0xaf); }

/// BT, BTS, BTR or BTC between two registers.
static Bool is_register_bit_test(const UChar* code) {
  return code[0] == two_byte_escape && (code[1] & 0xe7) == 0xa3 && code[2] >> 6 == 3;
}

/// UD0, UD1 or UD2.
static Bool is_undefined(const UChar* code) {
  return code[0] == two_byte_escape && (code[1] == 0xff || code[1] == 0xb9 || code[1] == 0x0b);
}

/// Opcode FF has the rest of its meaning in the next byte.
static Bool is_group_five(const UChar* code, Int extension) {
  return code[0] == 0xff && (code[1] >> 3 & 7) == extension;
}

static UChar branch_at(const UChar* code) {
  const Bool is_near_conditional = code[0] == two_byte_escape && (code[1] & 0xf0) == 0x80;
  const Bool is_loop = (code[0] & 0xfc) == 0xe0;
  if ((code[0] & 0xf0) == 0x70 || is_near_conditional || is_loop) return recorder_conditional;
  if (code[0] == 0xe9 || code[0] == 0xeb) return recorder_jump;
  if (code[0] == 0xe8) return recorder_call;
  if (code[0] == 0xc2 || code[0] == 0xc3) return recorder_return;
  if (is_group_five(code, 2)) return recorder_indirect_call;
  return is_group_five(code, 4) ? recorder_indirect_jump : recorder_no_branch;
}

static Bool pushes_or_pops(const UChar* code) {
  const UChar first = code[0];
  return (first & 0xf0) == 0x50 || first == 0x68 || first == 0x6a || first == 0x8f || first == 0x9c || first == 0x9d ||
         is_group_five(code, 6);
}

struct Opcode opcode_at(Addr address, UInt length) {
  const UChar* code = (const UChar*)address;  // NOLINT(performance-no-int-to-ptr): the program's memory is ours.
  const UChar* const end = code + length;
  struct Opcode opcode = {0};
  Bool repeats = False;
  for (; code < end && is_prefix(*code); ++code) {
    if (*code == rep_prefix || *code == repne_prefix) repeats = True;
    if (*code == address_size_prefix) opcode.has_short_addresses = True;
  }
  opcode.is_repeated_string = end - code == 1 && repeats && is_string(*code);
  opcode.is_meant_to_trap = code < end && is_undefined(code);
  opcode.only_spills = end - code == 3 && is_register_bit_test(code);
  opcode.branch = code < end ? branch_at(code) : recorder_no_branch;
  opcode.adjusts_stack = opcode.branch >= recorder_call || (code < end && pushes_or_pops(code));
  return opcode;
}
