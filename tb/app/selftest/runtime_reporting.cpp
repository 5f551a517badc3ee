// The runtime's words on the serial port, and its end.
#include <selftest/runtime.h>

#include <cstddef>
#include <string>

namespace mmusim::selftest {
namespace {

class Reporting {
 public:
  Reporting(Assembler& code, const Target& target, Texts& texts) : code_(code), target_(target), texts_(texts) {}

  void write() {
    tell_mode();
    conclude();
    tell_failure();
    end();
    print_text();
    print_number();
    print_letter();
  }

 private:
  /// A text, a number or a verdict. The subroutines keep it, and their links, clear of `print_letter`'s registers.
  static constexpr Reg argument = Reg::a0;
  static constexpr Reg letter = Reg::a1;
  static constexpr Reg letter_link = Reg::s10;
  static constexpr Reg shift = Reg::s11;

  void say(const std::string& text) {
    code_.set(argument, texts_.of(text));
    code_.jump("print_text", Reg::ra);
  }

  void say_text_at(Place field) {
    code_.load(Width::half, argument, field);
    code_.jump("print_text", Reg::ra);
  }

  void say_number(const std::string& before, Reg number) {
    say(before + "0x");
    code_.move(argument, number);
    code_.jump("print_number", Reg::ra);
  }

  void say_number_at(const std::string& before, Width width, Place field) {
    code_.load(width, Reg::a2, field);
    say_number(before, Reg::a2);
  }

  void say_register(const std::string& before, Csr csr) {
    code_.read(Reg::a2, csr);
    say_number(before, Reg::a2);
  }

  void end_with(Verdict verdict) {
    say("\n");
    code_.set(argument, raw(verdict));
    code_.jump("turn_off");
  }

  void tell_mode() {
    code_.label("tell_mode");
    say("selftest: ");
    say_text_at({held::mode, offsetof(ModeStep, name)});
    say_number(", with ASIDs up to ", held::asid_bits);
    say("\n");
    code_.jump(Reg::a2);
  }

  void conclude() {
    code_.label("end");
    code_.branch(When::equal, held::checked, Reg::zero, "nothing_checked");
    say_number("selftest: passed, accesses ", held::checked);
    end_with(Verdict::passed);

    code_.label("nothing_checked");
    say("selftest: FAILED: the core has none of this program's modes, so nothing was checked");
    end_with(Verdict::nothing_checked);

    // The serial port may trap too, so the registers are read first.
    code_.label("stray_trap");
    code_.read(held::cause, Csr::mcause);
    code_.read(held::tval, Csr::mtval);
    code_.read(held::broken, Csr::mepc);
    say_number("selftest: FAILED: machine mode has trapped at ", held::broken);
    say_number(", mcause ", held::cause);
    say_number(", mtval ", held::tval);
    end_with(Verdict::stray_trap);
  }

  void tell_failure() {
    code_.label("fail");
    say("selftest: FAILED: ");
    code_.move(argument, held::broken);
    code_.jump("print_text", Reg::ra);
    say_number_at("\n  case:    ", Width::word, {held::story, offsetof(StoryStep, number)});
    say(", ");
    say_text_at({held::story, offsetof(StoryStep, name)});
    say_number(", access ", held::checked);
    say("\n  request: ");
    say_text_at({held::access, offsetof(AccessStep, kind)});
    say_number_at(" at ", code_.full(), {held::access, offsetof(AccessStep, address)});
    say_register(", satp ", Csr::satp);
    say_number("\n  trap:    mcause ", held::cause);
    say_number(", mtval ", held::tval);
    end_with(Verdict::rule_broken);
  }

  void end() {
    code_.label("turn_off");
    code_.set_to_label(held::on_trap, "rest");
    if (target_.ending == Ending::htif) {
      code_.compute(Alu::shift_left, argument, argument, 1);
      code_.compute(Alu::bit_or, argument, argument, 1);
      code_.set(Reg::t0, target_.ram.start.value + Target::to_host_at);
      code_.store(code_.full(), argument, {Reg::t0});
      if (target_.is_rv32) code_.store(Width::word, Reg::zero, {Reg::t0, 4});
    } else {
      code_.set(Reg::t1, 0x5555);
      code_.branch(When::equal, argument, Reg::zero, "cut_power");
      code_.compute(Alu::shift_left, argument, argument, 16);
      code_.set(Reg::t1, 0x3333);
      code_.compute(Alu::bit_or, Reg::t1, Reg::t1, argument);
      code_.label("cut_power");
      code_.set(Reg::t0, target_.power);
      code_.store(Width::word, Reg::t1, {Reg::t0});
    }
    code_.put(Plain::fence);
    // A simulator may stop polling tohost once its core sleeps, so only the other harts do.
    code_.label("rest");
    code_.jump("rest");
    code_.label("sleep");
    code_.put(Plain::wfi);
    code_.jump("sleep");
  }

  void print_text() {
    code_.label("print_text");
    code_.compute(Alu::add, Reg::t0, argument, held::ram);
    code_.load(Width::byte, letter, {Reg::t0});
    code_.branch(When::equal, letter, Reg::zero, "printed");
    code_.jump("print_letter", letter_link);
    code_.compute(Alu::add, argument, argument, 1);
    code_.jump("print_text");
    code_.label("printed");
    code_.jump(Reg::ra);
  }

  /// In hexadecimal, since the base set cannot divide.
  void print_number() {
    code_.label("print_number");
    code_.set(shift, target_.is_rv32 ? 32 : 64);
    code_.label("next_digit");
    code_.branch(When::equal, shift, Reg::zero, "printed");
    code_.compute(Alu::add, shift, shift, -u64{4});
    code_.compute(Alu::shift_right, letter, argument, shift);
    code_.branch(When::equal, shift, Reg::zero, "print_digit");
    code_.branch(When::equal, letter, Reg::zero, "next_digit");
    code_.label("print_digit");
    code_.compute(Alu::bit_and, letter, letter, 15);
    code_.set(Reg::t0, target_.ram.start.value + texts_.of("0123456789abcdef"));
    code_.compute(Alu::add, Reg::t0, Reg::t0, letter);
    code_.load(Width::byte, letter, {Reg::t0});
    code_.jump("print_letter", letter_link);
    code_.jump("next_digit");
  }

  /// It is also kept in RAM, for a debugger. A port that traps, or never becomes ready, is done without.
  void print_letter() {
    constexpr u64 line_status = 5;
    constexpr u64 can_send = 0x20;
    code_.label("print_letter");
    code_.set(Reg::t0, target_.ram.start.value + Target::report_at);
    code_.compute(Alu::add, Reg::t0, Reg::t0, held::reported);
    code_.store(Width::byte, letter, {Reg::t0});
    code_.compute(Alu::add, held::reported, held::reported, 1);
    if (target_.serial) {
      const Width width = target_.serial_stride < 4 ? Width::byte : Width::word;
      code_.branch(When::equal, held::patience, Reg::zero, "letter_is_sent");
      code_.set_to_label(held::on_trap, "give_port_up");
      code_.set(Reg::t0, *target_.serial);
      code_.move(Reg::t2, held::patience);
      code_.label("poll");
      code_.compute(Alu::add, Reg::t2, Reg::t2, ~u64{0});
      code_.branch(When::equal, Reg::t2, Reg::zero, "give_port_up");
      code_.load(width, Reg::t1, {Reg::t0, line_status * target_.serial_stride});
      code_.compute(Alu::bit_and, Reg::t1, Reg::t1, can_send);
      code_.branch(When::equal, Reg::t1, Reg::zero, "poll");
      code_.store(width, letter, {Reg::t0});
      code_.jump(letter_link);
      code_.label("give_port_up");
      code_.move(held::patience, Reg::zero);
    }
    code_.label("letter_is_sent");
    code_.jump(letter_link);
  }

  Assembler& code_;
  const Target& target_;
  Texts& texts_;
};

}  // namespace

void write_reporting(Assembler& code, const Target& target, Texts& texts) { Reporting(code, target, texts).write(); }

}  // namespace mmusim::selftest
