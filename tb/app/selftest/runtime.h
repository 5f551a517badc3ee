// The code of a self-test. It stays in machine mode, where it needs no mapping, and leaves that only for each access.
#pragma once

#include <selftest/assembler.h>
#include <selftest/texts.h>

namespace mmusim::selftest {

/// How a program ends.
enum class Verdict : u8 { passed, rule_broken, nothing_checked, stray_trap };

namespace status {

inline constexpr u32 previous_supervisor = bit(11);
inline constexpr u32 mprv = bit(17);
inline constexpr u32 sum = bit(18);
inline constexpr u32 mxr = bit(19);

}  // namespace status

/// What the registers hold throughout. There is no stack.
namespace held {

inline constexpr Reg ram = Reg::s0;
inline constexpr Reg step = Reg::s1;
inline constexpr Reg on_trap = Reg::s2;  ///< Where the next trap goes on.
inline constexpr Reg story = Reg::s3;    ///< Its step.
inline constexpr Reg mode = Reg::s4;     ///< Its step.
inline constexpr Reg access = Reg::s5;   ///< The latest one's step.
inline constexpr Reg checked = Reg::s6;  ///< Counts accesses.
inline constexpr Reg satp_bits = Reg::s7;
inline constexpr Reg asid_bits = Reg::s8;
inline constexpr Reg has_pmp = Reg::s9;
inline constexpr Reg patience = Reg::t3;  ///< How often the serial port is polled for a letter.
inline constexpr Reg token = Reg::a7;
inline constexpr Reg broken = Reg::a6;  ///< The text of the rule, at "fail".
inline constexpr Reg cause = Reg::a5;
inline constexpr Reg tval = Reg::a4;
inline constexpr Reg reported = Reg::a3;  ///< Counts the letters that have been printed.

}  // namespace held

/// Its labels name the routines of the steps, and the code that makes a load or a store.
Assembler write_runtime(const Target& target, Texts& texts);

// Its parts.

/// The routines "fetch", "load_or_store" and "entry".
void write_judging(Assembler& code, Texts& texts);
/// The routine "end", the labels "fail", "stray_trap" and "sleep", and the subroutine "tell_mode".
void write_reporting(Assembler& code, const Target& target, Texts& texts);

}  // namespace mmusim::selftest
