// The speed of `run` where it misses most, and how its cost grows with processes and with pages.
#include <bench/bench.h>

#include <mmusim/base/units.h>

#include <fmt/format.h>

namespace mmusim::bench {
namespace {

/// Processes that all start at once, and each read one page.
std::string many_processes(const Bench& bench, u32 processes) {
  std::string path = bench.scratch() / "processes.mmt";
  write_trace(path, quick_level, [&](MmtWriter& writer) {
    for (u32 process = 0; process < processes; ++process) writer.write({ProcessId{process}, {}, {Reference{}}});
  });
  return path;
}

void report_growth(u64 count, const char* unit, const Timing& timing) {
  fmt::print("  {:<46}{:8.3f} s {:8.1f} us each {:33.0f} MB\n", fmt::format("run, {} {}", format_count(count), unit),
             timing.seconds, 1e6 * timing.seconds / static_cast<double>(count),
             ratio(timing.exit.peak_bytes, 1'000'000));
  std::fflush(stdout);
}

}  // namespace

void bench_misses(Bench& bench) {
  constexpr u64 references = 5'000'000;
  bench.report("run, every reference walks",
               Bench::time({"run", bench.uniform(8192, references), "--set", "os.preload=true"}), references);
  bench.report("run, every reference walks, modern",
               Bench::time({"run", bench.uniform(65536, references), "--preset", "modern", "--set", "os.preload=true"}),
               references);
  bench.report("run, swapping hard in 128 frames", Bench::time({"run", bench.native(), "--set", "os.frames=128"}, 1));
}

void bench_scale(Bench& bench) {
  for (const u32 processes : {3'000, 30'000})
    report_growth(processes, "processes", Bench::time({"run", many_processes(bench, processes)}, 1));
  for (const u64 pages : {200'000, 2'000'000}) {
    const std::string trace = bench.scratch() / fmt::format("{}-pages.mmt", pages);
    const std::string count = std::to_string(pages);
    Bench::time({"generate", "loop", "--pages", count, "--references", count, "--out", trace}, 1);
    report_growth(pages, "pages", Bench::time({"run", trace}, 1));
  }
}

}  // namespace mmusim::bench
