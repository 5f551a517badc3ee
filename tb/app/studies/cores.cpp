// Studies of several cores.
#include <studies/lab.h>

namespace mmusim::studies {
namespace {

constexpr u64 rounds = 200;

TraceEvent call_by(u32 thread, TraceEventKind kind, u64 address) {
  TraceEvent call;
  call.kind = kind;
  call.thread = thread;
  call.start = VirtualAddress{address};
  call.length = TraceEvent::grain.bytes();
  call.protection = PageFlags::read | PageFlags::write;
  return call;
}

/// In each round the first thread maps a new page, all read it, and the first unmaps it while the others work on.
std::vector<Batch> share_and_unmap(u32 threads) {
  constexpr u64 page = TraceEvent::grain.bytes();
  constexpr u64 shared = bit(32);
  std::vector<Batch> trace;
  const auto work = [&](u32 thread, std::size_t loads) {
    trace.push_back({{}, {}, std::vector<Reference>(loads, {VirtualAddress{page + 8 * u64{thread}}, thread})});
  };
  trace.push_back({{}, {call_by(0, TraceEventKind::map, page)}, {}});
  for (u32 thread = 1; thread < threads; ++thread) {
    trace.push_back({{}, {call_by(0, TraceEventKind::clone, 0)}, {}});
    trace.back().events[0].child = ProcessId{thread};
  }
  for (u64 round = 0; round < rounds; ++round) {
    const u64 address = shared + round * page;
    trace.push_back(
        {{}, {call_by(0, TraceEventKind::map, address)}, {{VirtualAddress{address}, 0, 8, AccessKind::store}}});
    for (u32 thread = 1; thread < threads; ++thread) trace.push_back({{}, {}, {{VirtualAddress{address}, thread}}});
    trace.push_back({{}, {call_by(0, TraceEventKind::unmap, address)}, {}});
    for (u32 thread = 0; thread < threads; ++thread) work(thread, 16'000);
  }
  return trace;
}

/// In microseconds, from the trap to the return.
double mean_munmap(u32 cores, const char* method) {
  const std::string keys =
      fmt::format("cpu.cores={} numa.nodes={} os.shootdown={} cpu.quantum=1000", cores, cores > 8 ? 2 : 1, method);
  u64 cycles = 0;
  bool is_unmapping = false;
  const auto listen = [&](Listener& listener) {
    listener.on<event::SystemCall>([&](const auto& made) { is_unmapping = made.call.kind == TraceEventKind::unmap; });
    listener.on<event::TrapReturned>(
        [&](const auto& trap) { cycles += std::exchange(is_unmapping, false) ? trap.time.length().value : 0; });
  };
  const Timed result = listened_to("x86-64", keys, share_and_unmap(cores), listen, [&] { return cycles; });
  return 1e6 * result["heard"] / rounds / result["config.cpu.frequency"];
}

}  // namespace

Findings munmap_cost() {
  Findings findings{
      "One thread unmaps a page that a thread on every core has read, 200 times, on the x86-64 preset with a second "
      "node from the ninth core. Each mapping has a new address, as LATR's allocator would give it. LATR measured a "
      "two-socket machine with 16 cores. The costs of interrupts and calls here are assumed, and not that machine's. "
      "In particular a call costs only its trap and its table's entries, and none of Linux's work on regions, which "
      "no method saves. So expect the share that is saved to be larger than on a real kernel."};
  report::Chart& chart = findings.charts.emplace_back(
      report::Chart{"Time for one munmap", "One page, which every core has read", {"Cores"}, {"Microseconds"}});
  std::map<std::string, std::map<u32, double>> time;
  for (const char* method : shootdown_method_names) {
    for (const u32 cores : {1, 2, 4, 8, 12, 16})
      chart.series_named(method).marks.push_back({cores, time[method][cores] = mean_munmap(cores, method)});
  }
  constexpr double published = 70.8;
  chart.series.push_back({"70.8 % below ipi, as LATR found",
                          {{16, time["ipi"][16] * (1 - published / 100)}},
                          report::Series::Style::points});
  const auto across = [&](const char* method) {
    return fmt::format("{:.2f} us on 2 cores, {:.2f} on 16", time[method][2], time[method][16]);
  };
  findings.claims = {
      figure("Latency that the lazy method saves on 16 cores", published,
             100 * (1 - time["lazy"][16] / time["ipi"][16]), "%", 0.1),
      {"With interrupts, latency", "grows with the cores", across("ipi"), time["ipi"][16] > 1.25 * time["ipi"][2]},
      {"With the lazy method, it", "stays below that", across("lazy"),
       time["lazy"][2] < time["ipi"][2] && time["lazy"][16] < time["ipi"][16]}};
  return findings;
}

}  // namespace mmusim::studies
