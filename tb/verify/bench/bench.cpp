#include <bench/bench.h>

#include <mmusim/base/error.h>
#include <mmusim/base/output_file.h>
#include <mmusim/base/random.h>
#include <mmusim/base/units.h>
#include <mmusim/trace/open.h>

#include <fmt/format.h>

#include <chrono>

namespace mmusim::bench {
namespace {

template <class Work>
double seconds_for(Work&& work) {
  const auto start = std::chrono::steady_clock::now();
  work();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

/// Writes the traces as one process with no events, and returns the page of each lookup.
std::vector<u64> join_traces(const std::vector<std::string>& traces, u64 references, MmtWriter& writer) {
  std::vector<u64> pages;
  for (std::size_t next = 0; writer.references() < references; ++next) {
    const auto source = open_trace(traces[next % traces.size()]);
    for (Batch batch; writer.references() < references && source->read(batch);) {
      batch.references.resize(std::min(batch.references.size(), references - writer.references()));
      writer.write({{}, {}, batch.references});
      for (const Reference& reference : batch.references) {
        for_each_piece(reference, {},
                       [&](VirtualAddress address, u64) { pages.push_back(raw(PageSize{}.number(address))); });
      }
    }
  }
  return pages;
}

/// Returns the seconds that the bare loop takes over the joined traces.
double join_and_time(const std::vector<std::string>& traces, u64 references, const std::string& path) {
  std::vector<u64> pages;
  write_trace(path, MmtWriter::default_level,
              [&](MmtWriter& writer) { pages = join_traces(traces, references, writer); });
  double best = 1e9;
  volatile u64 misses = 0;
  // Every ratio rests on this, and a round is brief enough to fall wholly within a busy moment of the host.
  for (int round = 0; round < 40; ++round) best = std::min(best, seconds_for([&] { misses = bare_loop(pages); }));
  fmt::print("bare loop: {} references, {} misses, {:.0f} M references/s\n", format_count(references),
             format_count(misses), static_cast<double>(references) / best / 1e6);
  std::fflush(stdout);
  return best;
}

}  // namespace

void write_trace(const std::string& path, int level, const std::function<void(MmtWriter&)>& fill) {
  OutputFile file(path);
  MmtWriter writer([&](std::string_view bytes) { file.write(bytes); }, level);
  fill(writer);
  writer.finish();
  file.commit();
}

Bench::Bench(const std::vector<std::string>& traces, u64 references) : traces_(traces), references_(references) {
  // In a child, because a process that we start would inherit our peak memory as its own.
  bare_seconds_ =
      std::stod(host::isolated([&] { return fmt::format("{}", join_and_time(traces, references, native())); }));
  time({"convert", native(), "--to", "lackey", "--out", lackey()}, 1);
}

std::string Bench::repeated(unsigned times) const {
  std::string path = scratch_ / "repeated.mmt";
  write_trace(path, MmtWriter::default_level, [&](MmtWriter& writer) {
    for (unsigned round = 0; round < times; ++round) {
      const auto source = open_trace(native());
      for (Batch batch; source->read(batch) && writer.references() < references_ * times;) writer.write(batch);
    }
  });
  return path;
}

std::string Bench::uniform(u64 pages, u64 references) const {
  std::string path = scratch_ / "uniform.mmt";
  Random random(1);
  write_trace(path, quick_level, [&](MmtWriter& writer) {
    for (Batch batch; writer.references() < references; writer.write(batch)) {
      batch.references.resize(std::min<u64>(Batch::capacity, references - writer.references()));
      for (Reference& reference : batch.references)
        reference.address = PageSize{}.start(PageNumber{random.below(pages)});
    }
  });
  return path;
}

Timing Bench::time(host::Words words, int rounds) {
  words.insert(words.begin(), host::fs::path(host::own_executable()).replace_filename("mmusim"));
  return time_program(words, rounds);
}

Timing Bench::time_program(const host::Words& words, int rounds) {
  Timing best;
  for (int round = 0; round < rounds; ++round) {
    host::Finished finished;
    const double seconds = seconds_for([&] { finished = host::run(words); });
    if (finished.status != 0) throw Error(host::shell_line(words) + " failed: " + finished.errors);
    if (seconds < best.seconds) best = {seconds, static_cast<const host::Exit&>(finished)};
  }
  return best;
}

void Bench::report(const std::string& name, const Timing& timing, u64 references) const {
  if (references == 0) references = references_;
  fmt::print("  {:<46}{:8.3f} s {:8.1f} M references/s {:8.1f} x bare loop {:7.0f} MB\n", name, timing.seconds,
             static_cast<double>(references) / timing.seconds / 1e6,
             timing.seconds / (bare_seconds_ * ratio(references, references_)),
             ratio(timing.exit.peak_bytes, 1'000'000));
  std::fflush(stdout);
}

}  // namespace mmusim::bench
