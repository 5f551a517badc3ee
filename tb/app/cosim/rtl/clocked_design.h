// One instance of a Verilated design, with its clock, its pins and its waveform.
#pragma once

#include <cosim/rtl/waveform.h>

#include <algorithm>
#include <cstring>

namespace mmusim::cosim {

/// One port. An absent one ignores writes and reads as zero.
class Pin {
 public:
  Pin(VerilatedDesign::Signal signal, unsigned width) : signal_(signal), width_(width), largest_(low_bits(width)) {}

  bool exists() const { return signal_.data != nullptr; }
  u64 largest() const { return largest_; }

  /// Drops the bits that the port lacks.
  void set(u64 value) const {
    value &= largest_;
    switch (signal_.bytes) {
      case 1: *static_cast<u8*>(signal_.data) = static_cast<u8>(value); break;
      case 2: *static_cast<u16*>(signal_.data) = static_cast<u16>(value); break;
      case 4: *static_cast<u32*>(signal_.data) = static_cast<u32>(value); break;
      case 8: *static_cast<u64*>(signal_.data) = value; break;
      default: break;
    }
  }
  /// For a port of any width, from its lowest byte.
  void set_bytes(const void* bytes, std::size_t count) const {
    if (exists()) std::memcpy(signal_.data, bytes, std::min<std::size_t>(count, width_ / 8));
  }
  void drive(bool level) const { set(level ? 1 : 0); }

  u64 get() const {
    switch (signal_.bytes) {
      case 1: return *static_cast<const u8*>(signal_.data);
      case 2: return *static_cast<const u16*>(signal_.data);
      case 4: return *static_cast<const u32*>(signal_.data);
      case 8: return *static_cast<const u64*>(signal_.data);
      default: return 0;
    }
  }
  bool is_high() const { return get() != 0; }

 private:
  VerilatedDesign::Signal signal_;
  unsigned width_;
  u64 largest_;
};

/// For a struct of pins, beside a member `design`.
#define MMUSIM_PIN(name) Pin name = design.pin(#name);
#define MMUSIM_PORT_NAME(name) #name " "

/// A cycle is: set the inputs, `settle`, read the outputs, `tick`. Both throw a std::runtime_error if the design stops.
class ClockedDesign {
 public:
  /// After this many cycles, a design that is being waited for has hung.
  static constexpr unsigned patience = 10'000;

  /// Its registers start at values that `seed` chooses.
  ClockedDesign(RtlModel model, WaveRequest wave, u64 seed);
  ClockedDesign(const ClockedDesign&) = delete;
  ClockedDesign& operator=(const ClockedDesign&) = delete;

  Pin pin(const std::string& name) const;
  void silence() { design_->silence(); }
  u64 cycle() const { return cycle_; }
  /// Ends the waveform, if there is one. Without this it is dropped, and any earlier file stays.
  void keep_wave();
  /// In Verilator's own form, if the model was built to measure it.
  std::string code_coverage() const;

  /// Assertions are not checked meanwhile, since registers may hold anything.
  void reset();
  void settle() {
    clock_.drive(model_.takes_whole_cycles && cycle_ % 2 == 0);
    design_->evaluate();
  }
  void tick() {
    if (!model_.takes_whole_cycles) raise_clock();
    ++cycle_;
  }

 private:
  void raise_clock();

  RtlModel model_;
  std::unique_ptr<VerilatedDesign> design_;
  Pin clock_;
  std::unique_ptr<Waveform> wave_;
  u64 cycle_ = 0;
};

}  // namespace mmusim::cosim
