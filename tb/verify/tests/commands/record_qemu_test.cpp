// Recordings of RISC-V and AArch64 programs, under QEMU.
#include <support/qemu.h>

#include <csignal>

namespace mmusim::test {
namespace {

class RecordUnderQemu : public testing::TestWithParam<std::string> {
 protected:
  /// The pages that a program's start and its C library fill with zeros are fewer than this.
  static constexpr double own_pages = 30;

  void SetUp() override {
    if (const std::string obstacle = obstacle_to_qemu(GetParam()); !obstacle.empty()) GTEST_SKIP() << obstacle;
  }

  void compile(const std::string& source, const std::string& linking = "-static") const {
    const host::Finished finished =
        host::run({GetParam() + "-linux-gnu-gcc", "-O1", "-pthread", linking, "-o", built, source_file(source)});
    ASSERT_EQ(finished.status, 0) << finished.errors;
  }

  int record(const host::Words& arguments = {}) const {
    return command(host::Words{"record", "--force", "--out", trace, "--", built} + arguments).status;
  }

  Json replay(const host::Words& options = {}) const {
    Json result = json_of(host::Words{"run", trace, "--check"} + options);
    EXPECT_EQ(result["warnings"], Json::array());
    return result;
  }

  void expect_zero_fills(const std::string& habit, double pages, const host::Words& options = {}) const {
    ASSERT_EQ(record({habit}), 0) << habit;
    EXPECT_NEAR(replay(options)["os"]["zero_fills"].get<double>(), pages + own_pages / 2, own_pages / 2) << habit;
  }

  std::string complaint_with(const std::string& variable) const {
    const host::Finished finished = host::run(host::Launch{{program, "run", "--", built}, {variable}, {}});
    EXPECT_NE(finished.status, 0);
    return finished.errors;
  }

  host::ScratchFolder folder;
  std::string built = folder / "program";
  std::string trace = folder / "t.mmt";
};

INSTANTIATE_TEST_SUITE_P(Machines, RecordUnderQemu, testing::Values("riscv64", "aarch64"),
                         [](const auto& machine) { return machine.param; });

/// A real core overlaps a dozen or more loads that do not wait for each other.
TEST_P(RecordUnderQemu, HasTheDependencesOfItsLoads) {
  const std::string source = folder.write("loads.c", R"(
    static long lines[1 << 15][8];
    int main(int count, char** words) {
      volatile long (*const line)[8] = lines;
      const unsigned long mask = (1 << 15) - 1;
      unsigned long at = 0;
      if (count == 1) for (int step = 0; step < 100000; ++step) { at = (at * 5 + 7919 + line[at][0]) & mask; }
      if (count == 2) for (int step = 0; step < 100000; ++step) { line[at][0]; at = (at * 5 + 7919) & mask; }
      return 0;
    })");
  ASSERT_EQ(host::run({GetParam() + "-linux-gnu-gcc", "-O1", "-static", "-o", built, source}).status, 0);
  const auto cycles = [&](const host::Words& arguments) {
    EXPECT_EQ(record(arguments), 0);
    const Json result = replay(split("--preset sapphire-rapids --set os.preload=true --set cache.l2_size=256K", " "));
    EXPECT_EQ(result["cpu"]["assumed_loads"], 0);
    return result["busy_cycles"].get<double>();
  };
  EXPECT_GT(cycles({}) / cycles({"independent"}), 5);
}

TEST_P(RecordUnderQemu, FollowsDiscardsMovesAndProtection) {
  compile("tb/verify/tests/support/family.c");
  expect_zero_fills("discard", 10 * 100 + 1);
  expect_zero_fills("move", 500);
  EXPECT_EQ(record({"barrier"}), 54);
  replay();
}

TEST_P(RecordUnderQemu, FollowsSharedMemoryAndTheBreak) {
  compile("tb/verify/tests/support/mappings.c");
  const host::Words options{"--set", "os.preload=true"};
  expect_zero_fills("one_segment", 256, options);
  expect_zero_fills("one_memfd", 256, options);
  expect_zero_fills("grown", 256, options);
  expect_zero_fills("two_memfds", 2 * 256, options);
  expect_zero_fills("large_break", 24 * 256, options);
}

TEST_P(RecordUnderQemu, SeesWhatTheLibraryAndTheKernelTouch) {
  compile("tb/verify/tests/support/bulk.c");
  for (const char* habit : {"cleared", "read_into", "enlarged"}) expect_zero_fills(habit, 1024);
}

TEST_P(RecordUnderQemu, ADynamicProgramsThreadsAndForkRunWithNoFalseFault) {
  compile("tb/verify/tests/support/family.c", "-pie");
  const host::Finished finished = command({"record", "--out", trace, "--", built});
  EXPECT_EQ(finished.status, 3);
  EXPECT_THAT(finished.errors, HasSubstr("process 1 is not recorded whole: it made an exec, which QEMU cannot follow"));
  EXPECT_EQ(Json::parse(command({"info", trace, "--json", "-"}).output)["threads"], 1 + 3 + 1);
  const Json result = Json::parse(command({"run", trace, "--check", "--json", "-"}).output);
  for (const Json& process : result["processes"]) EXPECT_EQ(process["ending"], "exited");
  EXPECT_EQ(result["processes"].size(), 2);
  EXPECT_GT(result["os"]["copies_on_write"], 0);
}

TEST_P(RecordUnderQemu, AReservedRangeFitsSv39) {
  compile("tb/verify/tests/support/bulk.c", "-pie");
  const host::Launch launch{
      {program, "record", "--out", trace, "--", built, "enlarged"}, {"QEMU_RESERVED_VA=256G"}, {}};
  ASSERT_EQ(host::run(launch).status, 0);
  EXPECT_NEAR(replay({"--set", "paging.format=sv39"})["os"]["zero_fills"].get<double>(), 1024, own_pages);
}

/// Each thread has a buffer of its own, since one that reuses another's address must wait for it.
TEST_P(RecordUnderQemu, ThreadsShootDownOnceForEachRequest) {
  const std::string source = folder.write("requests.c", R"(
    #include <pthread.h>
    #include <sys/mman.h>
    static pthread_barrier_t barrier;
    static void* serve(void* place) {
      for (int request = 0; request < 100; ++request) {
        if (request % 25 == 0) pthread_barrier_wait(&barrier);
        volatile int* const buffer = mmap(place, 4096, PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED, -1, 0);
        for (int index = 0; index < 1024; ++index) buffer[index] = index;
        munmap(place, 4096);
      }
      return 0;
    }
    int main(void) {
      pthread_t threads[4];
      char* const places = (char*)0x100000000;
      pthread_barrier_init(&barrier, 0, 4);
      for (int index = 1; index < 4; ++index) pthread_create(&threads[index], 0, serve, places + index * 65536);
      serve(places);
      for (int index = 1; index < 4; ++index) pthread_join(threads[index], 0);
      return 0;
    })");
  ASSERT_EQ(host::run({GetParam() + "-linux-gnu-gcc", "-O1", "-static", "-pthread", "-o", built, source}).status, 0);
  ASSERT_EQ(record(), 0);
  const Json result = replay({"--preset", "linux", "--set", "cpu.cores=4"});
  EXPECT_EQ(result["threads"].size(), 4);
  EXPECT_NEAR(result["shootdown"]["causes"]["unmap"]["count"].get<double>(), 4 * 100, 40);
}

TEST_P(RecordUnderQemu, ACrashLeavesAValidTrace) {
  compile("tb/verify/tests/support/family.c");
  const std::string script = R"(ulimit -c 0; exec "$0" record --out "$1" -- "$2" crash)";
  EXPECT_EQ(host::run({"sh", "-c", script, program, trace, built}).status, 128 + SIGSEGV);
  EXPECT_GT(json_of({"info", trace})["references"], 1000);
}

TEST_P(RecordUnderQemu, SaysWhatIsMissing) {
  compile("tb/verify/tests/support/family.c", "-Wl,--dynamic-linker=/lib/absent.so");
  EXPECT_THAT(complaint_with("PATH=" + folder.path().string()), HasSubstr("Install the qemu-user package"));
  EXPECT_THAT(complaint_with("QEMU_LD_PREFIX=/elsewhere"), AllOf(HasSubstr("/lib/absent.so"), HasSubstr("/elsewhere")));
}

}  // namespace
}  // namespace mmusim::test
