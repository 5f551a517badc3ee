// Runs that get nowhere end by themselves, and slow ones do not.
#include <support/threads.h>

#include <mmusim/hw/cpu/os_traps.h>
#include <mmusim/platform/machine.h>

namespace mmusim::test {
namespace {

/// Traps to the OS as usual, and then does some harm.
class Saboteur final : public TrapHandler {
 public:
  using Harm = std::function<void(Trap&)>;

  Saboteur(Cpu& cpu, Harm before, Harm after) : traps_(cpu), before_(std::move(before)), after_(std::move(after)) {}

  bool interrupt_pending() const override { return traps_.interrupt_pending(); }
  void await_interrupt() override { traps_.await_interrupt(); }
  void handle(Trap& frame, sc_core::sc_time& ahead) override {
    if (before_) before_(frame);
    traps_.handle(frame, ahead);
    if (after_) after_(frame);
  }

 private:
  OsTraps traps_;
  Harm before_;
  Harm after_;
};

std::string ending_of(const std::string& keys, const Saboteur::Harm& before, const Saboteur::Harm& after) {
  RunOptions options;
  options.configure = [&](MachineConfig& config) {
    config.cpu.make_trap_handler = [&](Cpu& cpu) { return std::make_unique<Saboteur>(cpu, before, after); };
  };
  return error_of<Error>([&] { run(machine("classic", keys), {store(0x5008)}, options); });
}

constexpr std::array machines{"", "cpu.cores=2", "host.format=sv48x4"};

TEST(Watchdog, EndsAFaultThatIsNeverMended) {
  const auto ignore_faults = [](Trap& frame) {
    if (frame.cause == TrapCause::fault) frame.cause = TrapCause::interrupt;
  };
  for (const char* keys : machines) {
    EXPECT_THAT(ending_of(keys, ignore_faults, nullptr),
                AllOf(HasSubstr("stuck"), HasSubstr("process 0 (trace0) is running, at a store of 0x5008")))
        << keys;
  }
}

TEST(Watchdog, EndsTimerInterruptsWithNothingToRun) {
  const auto never_run = [](Trap& frame) { frame.resume = Resume::idle; };
  for (const char* keys : machines)
    EXPECT_THAT(ending_of(keys, nullptr, never_run), AllOf(HasSubstr("nothing is awaited"), HasSubstr("process 0")))
        << keys;
}

/// The TLB loses each entry that the kernel fills for itself, before that can be used.
TEST(Watchdog, EndsALoopWithinOneTrap) {
  Machine* built = nullptr;
  RunOptions options;
  options.prepare = [&](Machine& whole) { built = &whole; };
  const Settings settings = machine("classic", "walker.kind=software tlb.wired=0");
  options.listen = [&](Listener& listener) {
    listener.on<event::FaultResumed>(
        [&](const event::FaultResumed& /*fault*/) { built->core.mmu.tlb().invalidate({}); });
  };
  EXPECT_THAT(error_of<Error>([&] { run(settings, {store(0x5008)}, options); }),
              AllOf(HasSubstr("stuck"), HasSubstr("the kernel's, at 0xffff"), HasSubstr("process 0")));
}

TEST(Watchdog, LetsTheMachineWaitForAnArrivalOrTheDisk) {
  const Traces two(2, {batch_of({store(0)})});
  for (const std::string keys : machines) {
    const Settings ticking = machine("classic", "os.daemon_period=5000 " + keys);
    const Result late{soak::simulate_apart(ticking, two, {}, soak::Route::file, Cycles{2'000'000'000})};
    EXPECT_GT(late["cpu.interrupts"], 200'000) << keys;
  }
  const Result slow = run(machine("classic", "os.daemon_period=5000 disk.kind=ssd disk.read_latency=2000000000"),
                          Traces{{batch_of({load(0)}, {map_file("data", 0, page, false)})}});
  EXPECT_GT(slow["cpu.interrupts"], 200'000);
}

TEST(Watchdog, LetsOneCallPopulateAnyNumberOfPages) {
  constexpr u64 bytes = 120'000 * page;
  TraceEvent populate = call(TraceEventKind::hint, arena, bytes);
  populate.hint = Hint::populate;
  const Traces trace{{batch_of({load(arena)}, {call(TraceEventKind::map, arena, bytes), populate})}};
  EXPECT_GE(run(machine("classic", "os.madvise=true os.frames=64"), trace, {})["os.zero_fills"], bytes / page);
}

}  // namespace
}  // namespace mmusim::test
