// The errors that end a command. Each message names the place, the cause and the way out.
#pragma once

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

}  // namespace mmusim
