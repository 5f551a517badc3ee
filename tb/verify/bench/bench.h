// What every benchmark shares: the trace in each form, the bare loop's time, and whole-process timing.
#pragma once

#include <host/files.h>
#include <host/process.h>

#include <mmusim/trace/mmt/writer.h>

namespace mmusim::bench {

inline constexpr int quick_level = 1;  ///< Of compression.

struct Timing {
  double seconds = 1e9;
  host::Exit exit;
};

class Bench {
 public:
  /// The traces are joined, and repeated or cut to `references`.
  Bench(const std::vector<std::string>& traces, u64 references);

  std::string native() const { return scratch_ / "trace.mmt"; }
  std::string lackey() const { return scratch_ / "trace.lackey"; }
  const std::vector<std::string>& originals() const { return traces_; }
  const host::ScratchFolder& scratch() const { return scratch_; }
  u64 references() const { return references_; }
  /// Writes the trace `times` over as one .mmt file, and returns its path.
  std::string repeated(unsigned times) const;
  /// Writes a trace of loads spread evenly over `pages`, and returns its path.
  std::string uniform(u64 pages, u64 references) const;

  /// Runs mmusim, which lies beside this program, and keeps the best round. Throws if it fails.
  static Timing time(host::Words words, int rounds = 3);
  static Timing time_program(const host::Words& words, int rounds);
  /// Prints a line: the rate, and the time as a multiple of the bare loop's over as many references.
  void report(const std::string& name, const Timing& timing, u64 references = 0) const;

 private:
  std::vector<std::string> traces_;
  host::ScratchFolder scratch_;
  u64 references_;
  double bare_seconds_ = 1e9;
};

/// Makes an .mmt file of what `fill` writes.
void write_trace(const std::string& path, int level, const std::function<void(MmtWriter&)>& fill);

/// The least that a TLB simulator can do: count the misses of a 64-entry LRU TLB over page numbers in memory.
u64 bare_loop(const std::vector<u64>& pages);

void bench_run(Bench& bench);
void bench_misses(Bench& bench);
void bench_scale(Bench& bench);
void bench_memory(Bench& bench);
void bench_cosim(Bench& bench);
void bench_curve(Bench& bench);
void bench_sweep(Bench& bench);
void bench_record(Bench& bench);
void bench_boot(Bench& bench);
void bench_pages(Bench& bench);
void bench_policies(Bench& bench);

}  // namespace mmusim::bench
