// The runtime's start, its loop, and the steps that change tables and registers.
#include <selftest/runtime.h>

#include <cstddef>
#include <string>

namespace mmusim::selftest {
namespace {

class Driving {
 public:
  Driving(Assembler& code, const Target& target) : code_(code), target_(target) {}

  void write() {
    start();
    set_up_extensions();
    open_pmp();
    loop();
    probe_mode();
    change_tables();
    fence();
    switch_space();
  }

 private:
  /// A core that lacks a register traps, and goes on after the attempt.
  template <class Attempt>
  void attempt(const std::string& name, Attempt write_attempt) {
    code_.set_to_label(held::on_trap, name);
    write_attempt();
    code_.label(name);
  }

  void start() {
    code_.label("start");
    code_.read(Reg::t0, Csr::mhartid);
    code_.branch(When::unequal, Reg::t0, Reg::zero, "sleep");
    code_.set_to_label(held::ram, "start");
    code_.write(Csr::mie, Reg::zero);
    code_.set_to_label(Reg::t0, "trap");
    code_.write(Csr::mtvec, Reg::t0);
    for (const Reg cleared : {held::story, held::mode, held::access, held::checked, held::has_pmp, held::reported})
      code_.move(cleared, Reg::zero);
    code_.set_to_label(held::on_trap, "set_up");
    code_.jump("trap");

    // Some cores align mtvec so far. RV64 also has MPV, and MDT, with which a second trap would be fatal.
    code_.align(256);
    code_.label("trap");
    const u64 fields = 3 * status::previous_supervisor | status::mprv | status::sum | status::mxr;
    code_.set(Reg::t0, fields | (target_.is_rv32 ? 0 : bit(39) | bit(42)));
    code_.clear_bits(Csr::mstatus, Reg::t0);
    code_.jump(held::on_trap);
    code_.label("set_up");
  }

  /// Svadu may set A and D. Pointer masking, shadow stacks and memory types, which change what entries mean, are off.
  void set_up_extensions() {
    attempt("undelegated", [&] { code_.write(Csr::medeleg, Reg::zero); });
    attempt("user_is_set_up", [&] { code_.write(Csr::senvcfg, Reg::zero); });
    attempt("supervisor_is_set_up", [&] {
      if (target_.is_rv32) code_.write(Csr::menvcfg, Reg::zero);
      code_.set(Reg::t0, bit(target_.is_rv32 ? 29 : 61));
      code_.write(target_.is_rv32 ? Csr::menvcfgh : Csr::menvcfg, Reg::t0);
    });
  }

  void open_pmp() {
    constexpr u64 all_rights_to_a_power_of_two = 0x1f;
    attempt("pmp_is_open", [&] {
      code_.set(Reg::t0, low_bits(target_.open_bits() - 3));
      code_.write(Csr::pmpaddr0, Reg::t0);
      code_.set(Reg::t0, all_rights_to_a_power_of_two);
      code_.write(Csr::pmpcfg0, Reg::t0);
      code_.read(Reg::t1, Csr::pmpcfg0);
      code_.branch(When::unequal, Reg::t0, Reg::t1, "pmp_is_open");
      code_.set(held::has_pmp, 1);
    });
  }

  void loop() {
    code_.set(held::token, 0x537);  // lui a0, 0
    code_.set(held::patience, bit(16));
    code_.set(held::step, target_.ram.start.value + Target::steps_at);
    code_.label("watch_for_traps");
    code_.set_to_label(held::on_trap, "stray_trap");
    code_.label("next");
    code_.load(Width::half, Reg::t0, {held::step});
    code_.compute(Alu::add, Reg::t0, Reg::t0, held::ram);
    code_.jump(Reg::t0);

    code_.label("story");
    code_.move(held::story, held::step);
    pass<StoryStep>();
  }

  template <class Step>
  void pass() {
    code_.compute(Alu::add, held::step, held::step, sizeof(Step));
    code_.jump("next");
  }

  void load_place(Reg to, u64 field) {
    code_.load(Width::word, to, {held::step, field});
    code_.compute(Alu::add, to, to, held::ram);
  }

  /// A write of a mode that the core lacks leaves satp as it was.
  void probe_mode() {
    const unsigned position = target_.is_rv32 ? 22 : 44;
    const u64 asid_field = low_bits(target_.is_rv32 ? 9 : 16) << position;
    code_.label("mode");
    code_.set_to_label(held::on_trap, "mode_is_absent");
    code_.load(code_.full(), Reg::t0, {held::step, offsetof(ModeStep, satp)});
    code_.write(Csr::satp, Reg::zero);
    code_.write(Csr::satp, Reg::t0);
    code_.read(Reg::t1, Csr::satp);
    code_.write(Csr::satp, Reg::zero);
    code_.set(Reg::t2, asid_field);
    code_.compute(Alu::bit_and, held::asid_bits, Reg::t1, Reg::t2);
    code_.compute(Alu::bit_or, Reg::t1, Reg::t1, Reg::t2);
    code_.branch(When::unequal, Reg::t0, Reg::t1, "mode_is_absent");
    code_.compute(Alu::bit_xor, Reg::t2, Reg::t2, ~u64{0});
    code_.compute(Alu::bit_or, held::satp_bits, Reg::t2, held::asid_bits);
    code_.compute(Alu::shift_right, held::asid_bits, held::asid_bits, position);
    code_.move(held::mode, held::step);
    code_.jump("tell_mode", Reg::a2);
    code_.compute(Alu::add, held::step, held::step, sizeof(ModeStep));
    code_.jump("watch_for_traps");

    code_.label("mode_is_absent");
    code_.load(Width::word, Reg::t0, {held::step, offsetof(ModeStep, bytes)});
    code_.compute(Alu::add, held::step, held::step, Reg::t0);
    code_.jump("watch_for_traps");
  }

  void change_tables() {
    constexpr u64 bytes_a_turn = 128;
    code_.label("clear");
    load_place(Reg::t0, offsetof(ClearStep, start));
    code_.load(Width::half, Reg::t1, {held::step, offsetof(ClearStep, pages)});
    code_.compute(Alu::shift_left, Reg::t1, Reg::t1, PageSize{}.shift());
    code_.compute(Alu::add, Reg::t1, Reg::t1, Reg::t0);
    code_.label("clear_more");
    for (u64 offset = 0; offset < bytes_a_turn; offset += bit(raw(code_.full())))
      code_.store(code_.full(), Reg::zero, {Reg::t0, offset});
    code_.compute(Alu::add, Reg::t0, Reg::t0, bytes_a_turn);
    code_.branch(When::below, Reg::t0, Reg::t1, "clear_more");
    pass<ClearStep>();

    code_.label("set");
    load_place(Reg::t0, offsetof(SetStep, entry));
    code_.load(code_.full(), Reg::t1, {held::step, offsetof(SetStep, word)});
    code_.store(code_.full(), Reg::t1, {Reg::t0});
    pass<SetStep>();
  }

  void fence() {
    const auto write_one = [&](const char* name, Reg address, Reg asid) {
      code_.label(name);
      code_.load(code_.full(), Reg::t0, {held::step, offsetof(FenceStep, address)});
      code_.load(Width::word, Reg::t1, {held::step, offsetof(FenceStep, asid)});
      code_.compute(Alu::bit_and, Reg::t1, Reg::t1, held::asid_bits);
      code_.sfence_vma(address, asid);
      pass<FenceStep>();
    };
    write_one("fence", Reg::zero, Reg::zero);
    write_one("fence_address", Reg::t0, Reg::zero);
    write_one("fence_asid", Reg::zero, Reg::t1);
    write_one("fence_address_asid", Reg::t0, Reg::t1);
  }

  void switch_space() {
    code_.label("space");
    code_.load(code_.full(), Reg::t0, {held::step, offsetof(SpaceStep, satp)});
    code_.compute(Alu::bit_and, Reg::t0, Reg::t0, held::satp_bits);
    code_.write(Csr::satp, Reg::t0);
    code_.load(Width::word, Reg::t0, {held::step, offsetof(SpaceStep, asid_bits)});
    code_.branch(When::not_below, held::asid_bits, Reg::t0, "space_is_distinct");
    code_.sfence_vma(Reg::zero, Reg::zero);
    code_.label("space_is_distinct");
    pass<SpaceStep>();
  }

  Assembler& code_;
  const Target& target_;
};

}  // namespace

Assembler write_runtime(const Target& target, Texts& texts) {
  Assembler code(target.is_rv32);
  Driving(code, target).write();
  write_judging(code, texts);
  write_reporting(code, target, texts);
  return code;
}

}  // namespace mmusim::selftest
