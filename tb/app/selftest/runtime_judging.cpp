// The runtime's steps that make an access and look its answer up, and that check an entry.
#include <selftest/runtime.h>

#include <mmusim/check/request.h>

#include <cstddef>

namespace mmusim::selftest {
namespace {

namespace pte = check::pte;

class Judging {
 public:
  Judging(Assembler& code, Texts& texts) : code_(code), texts_(texts) {}

  void write() {
    plant_tokens();
    make_access();
    sort_answer();
    judge_fault();
    judge_landing();
    judge_entry();
  }

 private:
  static constexpr Reg data = Reg::a0;  ///< What is stored, or the token that a load or a fetch has found.
  static constexpr Reg address = Reg::a1;
  static constexpr Reg landing = Reg::a2;
  /// Tokens leave one bit clear, which tells them from what is stored.
  static constexpr u64 token_stride = bit(13);
  static constexpr u64 stored = 0x7fff'f537;

  void load_field(Width width, Reg to, u64 field) { code_.load(width, to, {held::access, field}); }

  void load_place(Reg to, Place field) {
    code_.load(Width::word, to, field);
    code_.compute(Alu::add, to, to, held::ram);
  }

  void blame_field(u64 field) { load_field(Width::half, held::broken, field); }
  void blame(check::Rule rule) { code_.set(held::broken, texts_.of(check::Ruling{rule})); }

  /// Where a fetch lands, a call to machine mode follows the token.
  void plant_tokens() {
    code_.label("fetch");
    code_.set(data, raw(Plain::ecall));
    code_.jump("access");
    code_.label("load_or_store");
    code_.move(data, Reg::zero);
    code_.label("access");
    code_.move(held::access, held::step);
    code_.compute(Alu::add, landing, held::access, sizeof(AccessStep));
    load_field(Width::half, Reg::t0, offsetof(AccessStep, landing_bytes));
    code_.compute(Alu::add, held::step, landing, Reg::t0);
    load_field(Width::half, Reg::t0, offsetof(AccessStep, needs_pmp));
    code_.branch(When::below, held::has_pmp, Reg::t0, "next");

    code_.label("plant");
    code_.branch(When::equal, landing, held::step, "planted");
    code_.set(Reg::t0, token_stride);
    code_.compute(Alu::add, held::token, held::token, Reg::t0);
    code_.set(Reg::t0, low_bits(31));
    code_.compute(Alu::bit_and, held::token, held::token, Reg::t0);
    load_place(Reg::t0, {landing, offsetof(Landing, lower_half)});
    load_place(Reg::t1, {landing, offsetof(Landing, upper_half)});
    code_.store(Width::half, held::token, {Reg::t0});
    code_.compute(Alu::shift_right, Reg::t2, held::token, 16);
    code_.store(Width::half, Reg::t2, {Reg::t1});
    code_.compute(Alu::add, landing, landing, sizeof(Landing));
    code_.branch(When::equal, data, Reg::zero, "plant");
    code_.store(Width::word, data, {Reg::t0, 4});
    code_.jump("plant");
    code_.label("planted");
    code_.branch(When::equal, data, Reg::zero, "ready");
    code_.put(Plain::fence_i);
    code_.label("ready");
  }

  /// Every access ends in a trap. Under MPRV, machine mode makes it. Otherwise its own mode does.
  void make_access() {
    code_.set(data, stored);
    code_.set_to_label(held::on_trap, "answered");
    load_field(code_.full(), address, offsetof(AccessStep, address));
    load_field(code_.full(), Reg::t2, offsetof(AccessStep, start));
    load_field(Width::word, Reg::t0, offsetof(AccessStep, status));
    code_.set(Reg::t1, status::mprv);
    code_.compute(Alu::bit_and, Reg::t1, Reg::t1, Reg::t0);
    code_.set_bits(Csr::mstatus, Reg::t0);
    code_.branch(When::equal, Reg::t1, Reg::zero, "leave_machine_mode");
    code_.jump(Reg::t2);
    code_.label("leave_machine_mode");
    code_.write(Csr::mepc, Reg::t2);
    code_.put(Plain::mret);

    code_.label("make_load");
    code_.load(Width::word, data, {address});
    code_.put(Plain::ecall);
    code_.label("make_store");
    code_.store(Width::word, data, {address});
    code_.put(Plain::ecall);
  }

  /// An illegal instruction comes of a fetch that has landed where no token is.
  void sort_answer() {
    constexpr u64 illegal_instruction = 2;
    constexpr u64 first_call = 8;
    code_.label("answered");
    code_.set_to_label(held::on_trap, "stray_trap");
    code_.read(held::cause, Csr::mcause);
    code_.read(held::tval, Csr::mtval);
    code_.put(Plain::fence);
    code_.compute(Alu::add, held::checked, held::checked, 1);
    code_.compute(Alu::bit_and, Reg::t0, held::cause, ~u64{3});
    code_.set(Reg::t1, first_call);
    code_.branch(When::equal, Reg::t0, Reg::t1, "landed");
    code_.set(Reg::t1, illegal_instruction);
    code_.branch(When::equal, held::cause, Reg::t1, "landed_elsewhere");
  }

  void judge_fault() {
    blame_field(offsetof(AccessStep, by_other_fault));
    code_.compute(Alu::shift_right, Reg::t0, held::cause, 4);
    code_.branch(When::unequal, Reg::t0, Reg::zero, "fail");
    load_field(Width::half, Reg::t0, offsetof(AccessStep, causes));
    code_.compute(Alu::shift_right, Reg::t0, Reg::t0, held::cause);
    code_.compute(Alu::bit_and, Reg::t0, Reg::t0, 1);
    code_.branch(When::unequal, Reg::t0, Reg::zero, "cause_is_allowed");
    code_.set(Reg::t0, check::cause_of(check::FaultKind::page, AccessKind::fetch));
    code_.branch(When::below, held::cause, Reg::t0, "fail");
    blame_field(offsetof(AccessStep, by_page_fault));
    load_field(Width::byte, Reg::t0, offsetof(AccessStep, page_fault));
    code_.branch(When::equal, held::cause, Reg::t0, "fail");
    blame_field(offsetof(AccessStep, by_page_fault_of_other_kind));
    code_.jump("fail");

    code_.label("cause_is_allowed");
    load_field(Width::byte, Reg::t0, offsetof(AccessStep, tval_bytes));
    code_.branch(When::equal, Reg::t0, Reg::zero, "next");
    code_.branch(When::equal, held::tval, Reg::zero, "next");
    code_.compute(Alu::bit_xor, Reg::t1, address, ~u64{0});
    code_.compute(Alu::add, Reg::t1, Reg::t1, 1);
    code_.compute(Alu::add, Reg::t1, Reg::t1, held::tval);
    code_.branch(When::below, Reg::t1, Reg::t0, "next");
    code_.set(held::broken, texts_.of("wrong_tval: a fault's tval is the address that has failed, or zero"));
    code_.jump("fail");
  }

  /// The access has landed where memory now holds `data`. Running a token gives all but its lowest bits.
  void judge_landing() {
    code_.label("landed");
    code_.compute(Alu::bit_or, data, data, stored & low_bits(12));
    code_.compute(Alu::add, landing, held::access, sizeof(AccessStep) - sizeof(Landing));
    code_.label("seek");
    code_.compute(Alu::add, landing, landing, sizeof(Landing));
    code_.branch(When::equal, landing, held::step, "landed_elsewhere");
    load_place(Reg::t0, {landing, offsetof(Landing, lower_half)});
    load_place(Reg::t1, {landing, offsetof(Landing, upper_half)});
    code_.load(Width::half, Reg::t0, {Reg::t0});
    code_.load(Width::half, Reg::t1, {Reg::t1});
    code_.compute(Alu::shift_left, Reg::t1, Reg::t1, 16);
    code_.compute(Alu::bit_or, Reg::t0, Reg::t0, Reg::t1);
    code_.branch(When::unequal, Reg::t0, data, "seek");
    code_.load(Width::half, held::broken, {landing, offsetof(Landing, broken)});
    code_.branch(When::unequal, held::broken, Reg::zero, "fail");

    load_place(Reg::t0, {landing, offsetof(Landing, entry)});
    code_.load(Width::word, Reg::t0, {Reg::t0});
    code_.load(Width::half, Reg::t1, {landing, offsetof(Landing, marks)});
    code_.compute(Alu::bit_and, Reg::t0, Reg::t0, Reg::t1);
    code_.branch(When::equal, Reg::t0, Reg::t1, "next");
    code_.compute(Alu::bit_and, Reg::t0, Reg::t0, pte::accessed);
    blame(check::Rule::accessed_clear);
    code_.branch(When::equal, Reg::t0, Reg::zero, "fail");
    blame(check::Rule::dirty_clear);
    code_.jump("fail");

    code_.label("landed_elsewhere");
    blame_field(offsetof(AccessStep, by_landing_elsewhere));
    code_.jump("fail");
  }

  void judge_entry() {
    code_.label("entry");
    load_place(Reg::t0, {held::step, offsetof(EntryStep, entry)});
    code_.load(code_.full(), Reg::t0, {Reg::t0});
    code_.load(code_.full(), Reg::t1, {held::step, offsetof(EntryStep, word)});
    code_.load(Width::half, Reg::t2, {held::step, offsetof(EntryStep, may_set)});
    code_.compute(Alu::add, held::step, held::step, sizeof(EntryStep));
    code_.compute(Alu::bit_and, data, Reg::t0, pte::accessed | pte::dirty);
    code_.compute(Alu::bit_or, data, data, Reg::t1);
    blame(check::Rule::write_not_atomic);
    code_.branch(When::unequal, data, Reg::t0, "fail");
    code_.compute(Alu::bit_or, Reg::t1, Reg::t1, Reg::t2);
    code_.compute(Alu::bit_or, Reg::t0, Reg::t0, Reg::t2);
    code_.branch(When::equal, Reg::t0, Reg::t1, "next");
    code_.compute(Alu::bit_and, Reg::t2, Reg::t2, pte::accessed);
    blame(check::Rule::write_elsewhere);
    code_.branch(When::equal, Reg::t2, Reg::zero, "fail");
    blame(check::Rule::dirty_without_store);
    code_.jump("fail");
  }

  Assembler& code_;
  Texts& texts_;
};

}  // namespace

void write_judging(Assembler& code, Texts& texts) { Judging(code, texts).write(); }

}  // namespace mmusim::selftest
