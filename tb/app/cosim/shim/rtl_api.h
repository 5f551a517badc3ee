// The boundary between mmusim and a Verilated design, which may be in a library built later.
#pragma once

#include <cstdint>

namespace mmusim::cosim {

class VerilatedDesign {
 public:
  struct Signal {
    void* data = nullptr;  ///< Null if the design has no such port.
    unsigned bytes = 0;
  };

  virtual ~VerilatedDesign() = default;
  virtual Signal signal(const char* name) = 0;
  virtual void check_assertions(bool checks) = 0;
  /// Only in a model that was built for coverage.
  virtual void write_coverage(const char* path) = 0;
  /// Throws a std::runtime_error if the design stops, finishes or fails an assertion.
  virtual void evaluate() = 0;
  /// From now on, no instance of the design prints anything.
  virtual void silence() = 0;
  /// Only in a model that was built for waveforms. These throw a std::runtime_error that ends with the cause, after
  /// which none of them may be called.
  virtual void open_wave(const char* path) = 0;
  virtual void dump(std::uint64_t time) = 0;
  virtual void close_wave() = 0;
};

}  // namespace mmusim::cosim

/// Its inputs start at zero, and its registers at values that `seed` chooses.
extern "C" __attribute__((visibility("default"))) mmusim::cosim::VerilatedDesign* mmusim_make_verilated_design(
    std::uint64_t seed);
