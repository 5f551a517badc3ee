// The errors that end a command. Each message names the place, the cause and the way out.
#pragma once

#include <cstdint>
#include <stdexcept>

namespace mmusim {

/// The machine could not go on, or the host failed it. The program exits with status 3.
class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// A trace, config or argument cannot be used. The program exits with status 2.
class InputError : public Error {
 public:
  using Error::Error;
};

/// A check or a co-simulation saw a wrong answer. The program exits with status 1.
class Mismatch : public Error {
 public:
  using Error::Error;
};

/// A mismatch that was found only after the CPU had gone past its reference.
class LateMismatch : public Mismatch {
 public:
  LateMismatch(const Mismatch& mismatch, std::uint64_t number) : Mismatch(mismatch), reference(number) {}

  std::uint64_t reference;
};

/// The machine gets no further. By default, every core waits for an interrupt, and nothing is left to raise one.
class Standstill : public Error {
 public:
  using Error::Error;
  Standstill() : Error("the machine came to a stop while every core was waiting for an interrupt.") {}
};

/// Throws the Error for a program's access that no device answered.
[[noreturn]] void fail_on_bus(std::uint64_t address);

}  // namespace mmusim
