// A design's waveform, which appears whole or not at all.
#pragma once

#include <cosim/rtl/builder.h>
#include <host/files.h>

#include <mmusim/base/output_file.h>

namespace mmusim::cosim {

struct WaveRequest {
  std::string path;  ///< Empty for none.
  u64 first = 0;     ///< In RTL cycles.
  u64 last = ~u64{0};

  /// Throws an InputError if the path is a file's, and ends in neither .vcd nor .fst.
  WaveFormat format() const;
};

/// Verilator must be able to seek in its file, and so writes it in a scratch folder. Each call throws an Error if
/// writing fails.
class Waveform {
 public:
  Waveform(VerilatedDesign& design, WaveRequest request);

  bool covers(u64 cycle) const { return cycle >= request_.first && cycle <= request_.last; }
  void dump(u64 nanoseconds);
  /// Completes the file, and puts it in its place. It does nothing after a failure.
  void keep();

 private:
  template <class Step>
  void attempt(Step step);

  VerilatedDesign& design_;
  WaveRequest request_;
  std::optional<OutputFile> stream_;  ///< If the path is a pipe or a device.
  host::fs::path target_;
  host::ScratchFolder folder_;
  bool has_failed_ = false;
};

}  // namespace mmusim::cosim
