// The speed of `curve` against references and pages, and how busy `sweep` keeps the cores.
#include <bench/bench.h>

#include <mmusim/base/units.h>

#include <fmt/format.h>

namespace mmusim::bench {

void bench_curve(Bench& bench) {
  for (const u64 references : {bench.references() / 10, bench.references() / 3, bench.references()}) {
    bench.report(fmt::format("curve, {} references", format_count(references)),
                 Bench::time({"curve", bench.native(), "--limit", std::to_string(references)}), references);
  }
  constexpr u64 references = 10'000'000;
  for (const u64 pages : {1'000, 10'000, 100'000, 1'000'000}) {
    bench.report(fmt::format("curve, 10 M uniform over {} pages", format_count(pages)),
                 Bench::time({"curve", bench.uniform(pages, references)}, 1), references);
  }
}

void bench_sweep(Bench& bench) {
  const Timing timing =
      Bench::time({"sweep", bench.native(), "--vary", "tlb.entries=8..1024:x2", "--vary",
                   "tlb.policy=lru,plru,fifo,random", "--seeds", "1", "--out", bench.scratch() / "sweep"},
                  1);
  bench.report("sweep, 32 points", timing, 32 * bench.references());
  fmt::print("  it kept {} cores {:.0f} % busy\n", host::available_cores(),
             100 * timing.exit.cpu_seconds / timing.seconds / host::available_cores());
}

}  // namespace mmusim::bench
