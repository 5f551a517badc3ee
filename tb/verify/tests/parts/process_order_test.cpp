// How a trace is dealt out to its processes.
#include <support/basics.h>

#include <mmusim/trace/processes/even_batches.h>
#include <mmusim/trace/processes/process_order.h>

namespace mmusim::test {
namespace {

using Found = detail::ProcessOrder::Found;

constexpr ProcessId parent{0};
constexpr ProcessId child{1};

detail::ProcessOrder order_of(std::vector<Batch> trace, u64 reach) {
  trace.insert(trace.begin(), batch_of({}, {fork_that_tells_waits(1)}));
  return detail::ProcessOrder(detail::in_even_batches(std::make_unique<MemorySource>(trace)), reach);
}

/// All that a process can have now.
References take_all(detail::ProcessOrder& order, ProcessId process, Found last) {
  References all;
  Batch batch;
  Found found = Found::batch;
  while ((found = order.next(process, batch, process)) == Found::batch) all = std::move(all) + batch.references;
  EXPECT_EQ(found, last);
  return all;
}

TEST(EvenBatches, AreFullButForTheLastBeforeAnEvent) {
  std::vector<Batch> trace(5, batch_of(sweep(AccessKind::load, 10'000)));
  trace[4].events = {call(TraceEventKind::call), call(TraceEventKind::call)};
  const auto source = detail::in_even_batches(std::make_unique<MemorySource>(trace));
  std::vector<std::size_t> sizes;
  for (Batch batch; source->read(batch);) sizes.push_back(batch.references.size());
  EXPECT_THAT(sizes, ElementsAre(Batch::capacity, Batch::capacity, 40'000 - 2 * Batch::capacity, 0, 0, 10'000));
}

TEST(ProcessOrder, OneProcessGetsAnyDistanceAheadOfAnother) {
  std::vector<Batch> trace;
  std::array<References, 2> wanted;
  for (u32 turn = 0; turn < 200; ++turn) {
    const References references = sweep(AccessKind::store, 100, 1, turn * page);
    trace.push_back(batch_of(references, {}, turn % 2));
    trace.push_back(batch_of({}, {call(TraceEventKind::call)}, turn % 2));
    wanted.at(turn % 2) = wanted.at(turn % 2) + references;
  }
  detail::ProcessOrder order = order_of(trace, 500);  // So memory holds a tenth of the child's.
  EXPECT_EQ(take_all(order, parent, Found::end), wanted[0]);
  EXPECT_EQ(take_all(order, child, Found::end), wanted[1]);
}

TEST(ProcessOrder, ProcessThatSleptInTheRecordingSleepsUntilTheReadingGetsThere) {
  std::vector<Batch> trace(50, batch_of(sweep(AccessKind::load, 100), {call(TraceEventKind::call)}, 1));
  trace.push_back(batch_of({load(8)}));
  detail::ProcessOrder order = order_of(trace, 500);
  EXPECT_EQ(take_all(order, parent, Found::nothing_yet), References{});
  EXPECT_THAT(order.take_news().woken, ElementsAre());
  EXPECT_EQ(take_all(order, child, Found::end).size(), 5000);
  EXPECT_THAT(order.take_news().woken, ElementsAre(parent));
  EXPECT_EQ(take_all(order, parent, Found::end), References{load(8)});
}

TEST(ProcessOrder, EndOfAProcessLetsGoThoseWhoWaitForWhatItNeverDid) {
  const detail::Signal signal{child, 1};
  detail::ProcessOrder order = order_of({batch_of({}, {signal.sent_by(0)}, 1), batch_of({load(8)})}, 500);
  take_all(order, parent, Found::end);
  EXPECT_EQ(order.await(parent, signal, parent), std::nullopt);
  order.end(child, Cycles{7});
  EXPECT_THAT(order.take_news().woken, ElementsAre(parent));
  EXPECT_EQ(order.await(parent, signal, parent), Cycles{7});
}

TEST(Mmt, VersionFiveOpens) {
  const auto source = open_trace(source_file("tb/verify/tests/support/version5.mmt"));
  std::vector<TraceEvent> events;
  for (Batch batch; source->read(batch);) events.insert(events.end(), batch.events.begin(), batch.events.end());
  using Kind = TraceEventKind;
  const auto facts = [&](std::size_t index) {
    const TraceEvent& event = events.at(index);
    return std::tuple(event.kind, event.is_past, event.tells_waits, event.shared, event.length, event.offset);
  };
  EXPECT_EQ(facts(0), std::tuple(Kind::touched, true, false, false, 2 * page, 0));
  EXPECT_EQ(events[0].access(), AccessKind::store);
  EXPECT_EQ(facts(1), std::tuple(Kind::fork, false, true, false, 0, 0));
  EXPECT_EQ(facts(2), std::tuple(Kind::signal, false, false, false, 0, 9));
  EXPECT_EQ(facts(3), std::tuple(Kind::wait, false, false, false, 0, 9));
  EXPECT_EQ(facts(4), std::tuple(Kind::leaf, false, false, true, 512 * page, 0));
  EXPECT_EQ(facts(5), std::tuple(Kind::fence, false, false, true, 0, 0));
  EXPECT_THAT(source->status().losses, ElementsAre("a cause"));
}

}  // namespace
}  // namespace mmusim::test
