// The ways in from outside: listeners, registered policies, and parts of the CPU.
#include <support/costs.h>

#include <mmusim/hw/cpu.h>
#include <mmusim/hw/cpu/os_traps.h>
#include <mmusim/tlb/policy.h>
#include <mmusim/tlb/prefetcher.h>

namespace mmusim::test {
namespace {

/// In this process, so that what listeners and parts have seen is still there afterwards.
Result run_here(const Settings& settings, const References& references, const RunOptions& options) {
  Workload workload;
  workload.add("trace0", std::make_unique<MemorySource>(std::vector{batch_of(references)}));
  return {simulate(settings, workload, options)};
}

TEST(Events, AreMadeOnlyWhileSomeoneListens) {
  EventHub hub;
  int made = 0;
  const auto report = [&] { hub.report([&] { return event::ProcessEnded{ProcessId{static_cast<u32>(++made)}}; }); };
  std::vector<u32> heard;
  report();
  {
    Listener listener(hub);
    listener.on<event::ProcessEnded>([&](const auto& ended) { heard.push_back(raw(ended.process)); });
    report();
  }
  report();
  EXPECT_EQ(made, 1);
  EXPECT_THAT(heard, ElementsAre(1));
}

TEST(Events, ListenerMayOutliveItsHub) {
  auto hub = std::make_unique<EventHub>();
  Listener listener(*hub);
  listener.on<event::CountsRestarted>([](const auto& /*restart*/) {});
  hub.reset();
  listener.stop();
  EXPECT_FALSE(listener.is_listening());
}

TEST(Events, TellOfEveryLookupReadAndFillAndChangeNoResult) {
  const Settings settings = costed("tlb.entries=4 os.preload=true");
  const References loop = sweep(AccessKind::load, 5, 20);
  const Result unheard{soak::simulate_apart(settings, {{batch_of(loop)}}, {}, soak::Route::as_made)};
  std::map<std::string, u64> heard;
  RunOptions options;
  options.listen = [&](Listener& listener) {
    listener.on<event::Lookup>([&](const auto& lookup) { ++heard[lookup.is_first_attempt ? "first" : "again"]; });
    listener.on<event::TableRead>([&](const auto& /*read*/) { ++heard["reads"]; });
    listener.on<event::Fill>([&](const auto& /*fill*/) { ++heard["fills"]; });
  };
  EXPECT_EQ(soak::differences(unheard.json, run_here(settings, loop, options).json), "");
  // LRU misses every time on a loop of one page too many.
  EXPECT_EQ(heard, (std::map<std::string, u64>{{"first", 100}, {"again", 100}, {"reads", 400}, {"fills", 100}}));
}

struct AlwaysTheSame final : TlbReplacementPolicy {
  explicit AlwaysTheSame(unsigned entry) : victim(entry) {}
  unsigned choose_victim(const TlbSet& /*set*/) override { return victim; }
  unsigned victim;
};

TEST(Extending, RegisteredTlbPolicyChoosesTheVictimsOnEveryPath) {
  register_tlb_policy({"last", [](TlbPolicyHost& /*host*/) { return std::make_unique<AlwaysTheSame>(3); }});
  for (const std::string path : {"burst", "plain"}) {
    const Settings settings = costed("tlb.entries=4 tlb.policy=last os.preload=true cpu.path=" + path);
    // Three pages stay, and the other two take turns in the last entry.
    EXPECT_EQ(run(settings, sweep(AccessKind::load, 5, 20))["tlb.misses"], 3 + 2 * 20);
  }
}

TEST(Extending, VictimOutsideTheSetIsRefusedByName) {
  register_tlb_policy({"wild", [](TlbPolicyHost& /*host*/) { return std::make_unique<AlwaysTheSame>(9); }});
  EXPECT_THAT(error_of<Error>([] { run(costed("tlb.entries=4 tlb.policy=wild"), sweep(AccessKind::load, 5)); }),
              HasSubstr("'wild' chose entry 9"));
}

TEST(Extending, NameCannotBeRegisteredTwice) {
  const TlbPolicyKind second{"LRU", find_tlb_policy(TlbPolicy::fifo).make};
  EXPECT_THAT(error_of([&] { register_tlb_policy(second); }), HasSubstr("'lru' already"));
}

struct CountedTraps final : OsTraps {
  CountedTraps(Cpu& cpu, u64& count) : OsTraps(cpu), faults(count) {}
  void handle(Trap& frame, sc_core::sc_time& ahead) override {
    faults += frame.cause == TrapCause::fault ? 1 : 0;
    OsTraps::handle(frame, ahead);
  }
  u64& faults;
};

TEST(CpuParts, TrapHandlerCanBeReplacedAlone) {
  u64 faults = 0;
  RunOptions options;
  options.configure = [&](MachineConfig& config) {
    config.cpu.make_trap_handler = [&](Cpu& cpu) { return std::make_unique<CountedTraps>(cpu, faults); };
  };
  run_here(costed(), sweep(AccessKind::load, 10, 3), options);
  EXPECT_EQ(faults, 10);
}

/// One process that loads from 12 pages and ends.
class TwelvePages final : public InstructionSource {
 public:
  explicit TwelvePages(const RemapConfig& remap)
      : image_{AddressRemap(remap, "twelve"), {}}, program_({}, image_, remap.page_size) {
    program_.load(batch_of(sweep(AccessKind::load, 12)));
  }

  Span<const Arrival> arrivals() const override { return {&arrival_, 1}; }
  Program& program_of(ProcessId /*process*/) override { return program_; }
  bool advance(Program& /*program*/, Trap& frame) override {
    frame.cause = TrapCause::system_call;
    frame.calls = {&exit_, 1};
    return true;
  }

 private:
  Arrival arrival_;
  TraceEvent exit_;
  ProgramImage image_;
  Program program_;
};

TEST(CpuParts, SourceOfInstructionsCanBeReplacedAlone) {
  RunOptions options;
  options.configure = [](MachineConfig& config) {
    config.cpu.make_source = [](Cpu& cpu) { return std::make_unique<TwelvePages>(cpu.config().remap); };
  };
  EXPECT_EQ(run(costed(), sweep(AccessKind::load, 1), options)["os.page_faults"], 12);
}

}  // namespace
}  // namespace mmusim::test
