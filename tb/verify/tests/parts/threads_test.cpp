// The plain parts behind several cores.
#include <support/basics.h>

#include <mmusim/base/core_set.h>
#include <mmusim/base/random.h>
#include <mmusim/base/reservations/beat_calendar.h>
#include <mmusim/base/reservations/busy_times.h>
#include <mmusim/trace/workload.h>

#include <set>

namespace mmusim::test {
namespace {

TEST(CoreSet, ReadsAndWritesLinuxsLists) {
  EXPECT_EQ(CoreSet::parse("8, 0-2,3,255,63-64").to_list(), "0-3,8,63-64,255");
  for (const char* wrong : {"", "256", "3-1", "-1", "1-", "a", "1-2-3"})
    EXPECT_THAT(error_of([&] { CoreSet::parse(wrong); }), HasSubstr("core")) << wrong;
}

TEST(Bookings, OutOfOrderAgreeWithASetOfCycles) {
  Random random(1);
  detail::BusyTimes stretches;
  detail::BeatCalendar beats;
  std::set<u64> taken;
  for (int booking = 0; booking < 1000; ++booking) {
    const u64 start = random.below(30'000);
    const u64 length = 1 + random.below(random.chance(0.1) ? 200 : 10);
    u64 waited = 0;
    for (u64 cycle = start, left = length; left > 0; ++cycle) taken.insert(cycle).second ? --left : ++waited;
    ASSERT_EQ(stretches.book(Cycles{start}, Cycles{length}).value, waited);
    ASSERT_EQ(beats.book(Cycles{start}, length).value, waited);
  }
}

TEST(Workload, ReadsNoFurtherAheadThanItsLimitAndLosesNothing) {
  std::vector<Batch> trace{batch_of({load(0), by_thread(1, load(0))})};
  trace.insert(trace.end(), 50, batch_of(References(1000, by_thread(1, load(0)))));
  trace.push_back(batch_of({load(8)}));
  Workload workload;
  workload.add("t", std::make_unique<MemorySource>(trace));
  workload.run_threads_apart({10000, 100, 0});
  using Kind = Workload::Supply::Kind;
  std::set<ProcessId> awake{ProcessId{0}};
  std::size_t references = 0;
  for (Batch batch; !awake.empty();) {
    const ProcessId thread = *awake.begin();
    const Workload::Supply supply = workload.next(thread, batch);
    if (supply.kind == Kind::batch) references += batch.references.size();
    if (supply.kind == Kind::new_thread) awake.insert(supply.other);
    for (const ProcessId woken : workload.take_news(0).woken) awake.insert(woken);
    if (supply.kind == Kind::sleep || supply.kind == Kind::end) awake.erase(thread);
  }
  workload.end(ProcessId{0});
  EXPECT_EQ(references, 50003);
  EXPECT_GT(workload.held_back(), 0);
}

}  // namespace
}  // namespace mmusim::test
