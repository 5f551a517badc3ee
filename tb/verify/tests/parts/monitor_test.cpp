// The passive monitor and its C interface. The entries are written by hand from the privileged specification.
#include <support/basics.h>

#include <mmusim/base/text.h>
#include <mmusim/check/log.h>
#include <mmusim/check/mmusim_check.h>
#include <mmusim/check/recent_map.h>

#include <fmt/format.h>

namespace mmusim::test {
namespace {

/// The rules that a log breaks. Its lines end in semicolons, and `@` stands for a user's request under Sv39 with its
/// root at 0x1000. So an entry at 0x1000 maps the first GiB: to itself if it is df, and to the second if 100000df.
std::string broken_in(const std::string& lines, const check::Features& features = {}) {
  std::string text;
  for (const char letter : lines) {
    text += letter == '@' ? "satp 8000000000000001 user" : std::string(1, letter == ';' ? '\n' : letter);
  }
  check::Monitor monitor(features);
  check::judge_log(open_bytes(text, "log"), monitor, true);
  std::vector<std::string> rules;
  for (const check::Finding& finding : monitor.findings().all()) rules.push_back(finding.rule);
  return join(rules, " ");
}

std::string refusal_of_log(const std::string& lines) {
  try {
    return "accepted: " + broken_in(lines);
  } catch (const InputError& error) {
    return error.what();
  }
}

using OwnedChecker = std::unique_ptr<mmusim_checker, decltype(&mmusim_check_close)>;

}  // namespace

TEST(Monitor, TakesUnknownMemoryForZero) {
  EXPECT_EQ(broken_in("load 123 @ => fault d"), "");
  EXPECT_EQ(broken_in("load 123 @ => 123"), "invalid");
}

TEST(Monitor, AllowsAnOldValueUntilAFenceCoversIt) {
  const std::string moved = "set 1000 df; load 123 @ => 123; set 1000 100000df;";
  EXPECT_EQ(broken_in(moved + "load 123 @ => 123; load 123 @ => 40000123"), "");
  EXPECT_EQ(broken_in(moved + "fence 40000000; fence asid 1; load 123 @ => 123"), "");
  EXPECT_EQ(broken_in(moved + "fence 3ffff000; load 123 @ => 123"), "stale");
}

TEST(Monitor, AnEntryHasHeldZeroOnlyIfAWalkHasMetIt) {
  EXPECT_EQ(broken_in("set 1000 df; load 0 @ => fault"), "needless_fault");
  EXPECT_EQ(broken_in("load 0 @ => fault; set 1000 df; load 0 @ => fault"), "");
  EXPECT_EQ(broken_in("load 0 @ id 1; set 1000 df; answer 1 => fault"), "");
}

TEST(Monitor, ResetForgetsMemoryAndRestartKeepsIt) {
  EXPECT_EQ(broken_in("set 1000 df; reset; load 0 @ => fault"), "");
  EXPECT_EQ(broken_in("set 1000 df; restart; load 0 @ => 0"), "");
  EXPECT_EQ(broken_in("set 1000 df; load 0 @ => 0; set 1000 0; restart; load 0 @ => 0"), "survives_reset");
}

TEST(Monitor, AFenceComesTooLateForAnOpenRequestUnlessItIsOpenedAgain) {
  const std::string fenced = "set 1000 df; load 0 @ id 7; set 1000 0; fence;";
  EXPECT_EQ(broken_in(fenced + "answer 7 => 0"), "");
  EXPECT_EQ(broken_in(fenced + "load 0 @ id 7; answer 7 => 0"), "stale");
  EXPECT_EQ(broken_in(fenced + "answer 7 => 0; load 0 @ => 0"), "stale");
}

TEST(Monitor, HartsShareMemoryButNotFences) {
  const std::string fenced = "set 1000 df; set 1000 0; fence;";
  EXPECT_EQ(broken_in(fenced + "hart 1 load 0 @ => 0"), "");
  EXPECT_EQ(broken_in(fenced + "hart 1 fence; hart 1 load 0 @ => 0"), "stale");
}

TEST(Monitor, WorksFromReadsAlone) {
  EXPECT_EQ(broken_in("read 1000 df; load 0 @ => 0; read 1000 100000df; load 0 @ => 0; load 0 @ => 40000000"), "");
  EXPECT_EQ(broken_in("read 1000 df; load 0 @ => 0; fence; load 0 @ => 0"), "stale");
  EXPECT_EQ(broken_in("read 1000 df; fence; read 1000 df; load 0 @ => 0"), "");
}

TEST(Monitor, StoresShowAStaleReadOnceItIsUsed) {
  const std::string moved = "set 1000 df; set 1000 100000df;";
  EXPECT_EQ(broken_in(moved + "read 1000 df; load 0 @ => 0"), "");
  EXPECT_EQ(broken_in(moved + "fence; read 1000 df; load 0 @ => 0"), "stale_read");
  EXPECT_EQ(broken_in(moved + "fence 40000000; read 1000 df; load 0 @ => 0"), "");
  EXPECT_EQ(broken_in(moved + "fence; read 1000 df; read 1000 100000df; load 0 @ => 40000000"), "");
  EXPECT_EQ(broken_in("set 1000 0; fence; read 1000 df; load 0 @ => 0"), "stale_read");
}

TEST(Monitor, DirtyIsSetOnlyForAStore) {
  EXPECT_EQ(broken_in("store 0 @ id 1; read 1000 1f; write 1000 df; answer 1 => 0"), "");
  EXPECT_EQ(broken_in("store 0 @ id 1; read 1000 1f; abort id 1; write 1000 df"), "");
  EXPECT_EQ(broken_in("load 0 @ id 1; read 1000 1f; write 1000 df; answer 1 => 0"), "dirty_without_store");
}

TEST(Monitor, AWriteMustNotUndoAStore) {
  EXPECT_EQ(broken_in("set 1000 1f; load 0 @ id 1; read 1000 1f; set 1000 0; write 1000 5f"), "write_not_atomic");
}

/// The G-stage maps the guest's first GiB to itself. The guest's page lies in the second, whose entry is read last.
TEST(Monitor, AWriteMayComeBeforeTheRestOfItsWalkIsRead) {
  EXPECT_EQ(broken_in("store 0 @ hgatp 8000000000000004 id 1; read 4000 df; read 1000 1000001f; write 1000 100000df;"
                      "read 4008 100000df; answer 1 => 40000000"),
            "");
}

TEST(Monitor, AKnownAnswerDoesNotExcuseItsNeighbours) {
  EXPECT_EQ(broken_in("set 1000 d3; load 0 @ => 0; store 0 @ => 0"), "not_writable");
  EXPECT_EQ(broken_in("set 1000 df; load 0 @ => 0; load 8 @ => 0"), "wrong_address");
  // The first entry of PMP forbids the four bytes at 0x10, and the second allows all else.
  EXPECT_EQ(broken_in("pmp 0 10 4; pmp 1 1f ffffffff; set 1000 df; load 0 @ => 0; load 10 @ => 10"), "page_denied");
}

TEST(Monitor, JudgesSv32) {
  check::Features features;
  features.is_rv32 = true;
  EXPECT_EQ(broken_in("set 1004 c00000df; load 400123 satp 80000001 user => 300000123", features), "");
}

TEST(Monitor, NamesTheLineThatMakesNoSense) {
  EXPECT_THAT(refusal_of_log("reset; answer 1 => 0"), HasSubstr("log:2: no request with id 0x1"));
  EXPECT_THAT(refusal_of_log("load 0 @"), HasSubstr("log:1: a request needs"));
  EXPECT_THAT(refusal_of_log("load 0 @ while set 0 0 => 0"), HasSubstr("'while' is for stimulus"));
  EXPECT_THAT(refusal_of_log("set 1004 0"), HasSubstr("sv32"));
  EXPECT_THAT(refusal_of_log("hart 400 fence"), HasSubstr("below 0x400"));
  EXPECT_THAT(refusal_of_log("fence\rfence\r\nfence;set 10000000000000000 0"), HasSubstr("log:4: "));
  std::string unanswered;
  for (int id = 0; id <= 1024; ++id) unanswered += fmt::format("load 0 @ id {:x};", id);
  EXPECT_THAT(refusal_of_log(unanswered), HasSubstr("log:1025: a hart has at most 1024"));
}

TEST(Monitor, DoesNotBlameWhatItHasForgotten) {
  check::Monitor monitor({});
  const auto set = [&](u64 entry) { monitor.hear({check::SetEntry{PhysicalAddress{entry}, {0xdf}}}); };
  for (u64 count = 0; count <= 2 * check::KnownMemory::most_entries; ++count) set(0x1000 + 8 * count);
  check::judge_log(open_bytes("load 0 satp 8000000000000001 user => 0", "log"), monitor, true);
  EXPECT_EQ(monitor.findings().mismatches(), 0);
  EXPECT_EQ(monitor.counts().unjudged, 1);
}

TEST(RecentMap, KeepsWhatIsInUseAndStaysSmall) {
  check::RecentMap<u64, u64> map(16);
  map[0] = 7;
  for (u64 key = 1; key < 1000; ++key) {
    map[key] = key;
    ASSERT_NE(map.find(0), nullptr);
  }
  u64 held = 0;
  map.for_each([&](u64 /*value*/) { ++held; });
  EXPECT_LE(held, 3 * 16);
  EXPECT_EQ(*map.find(0), 7);
  EXPECT_EQ(*map.find(990), 990);
  EXPECT_EQ(map.find(1), nullptr);
}

TEST(CInterface, TellsAFirstMismatchFromALaterOne) {
  const OwnedChecker owned(mmusim_check_open(0, 56), mmusim_check_close);
  mmusim_checker* const checker = owned.get();
  constexpr u64 satp = 0x8000000000000001;
  EXPECT_EQ(mmusim_check_waive(checker, "wrong_cause"), MMUSIM_CHECK_FINE);
  EXPECT_EQ(mmusim_check_line(checker, "set 1000 d3\n"), MMUSIM_CHECK_FINE);
  mmusim_check_request(checker, 0, 9, 0x123, MMUSIM_CHECK_USER | MMUSIM_CHECK_STORE, satp, 0);
  EXPECT_EQ(mmusim_check_fault(checker, 0, 9, 7, 0), MMUSIM_CHECK_FINE);
  for (const int status : {MMUSIM_CHECK_MISMATCH, MMUSIM_CHECK_REPEATED})
    EXPECT_EQ(mmusim_check_hit(checker, 0, 0x123, MMUSIM_CHECK_USER | MMUSIM_CHECK_FETCH, satp, 0, 0x123, 0), status);
  EXPECT_STREQ(mmusim_check_rule(checker), "not_executable");
  EXPECT_THAT(mmusim_check_message(checker), HasSubstr("user fetch at 0x123"));
  EXPECT_EQ(mmusim_check_compared(checker), 3);
  EXPECT_EQ(mmusim_check_mismatches(checker), 2);
}

TEST(CInterface, ReturnsErrorsAndThrowsNothing) {
  EXPECT_EQ(mmusim_check_open(MMUSIM_CHECK_RV32 | MMUSIM_CHECK_SVPBMT, 34), nullptr);
  EXPECT_EQ(mmusim_check_restart(nullptr, 0), MMUSIM_CHECK_ERROR);
  const OwnedChecker owned(mmusim_check_open(0, 56), mmusim_check_close);
  mmusim_checker* const checker = owned.get();
  EXPECT_EQ(mmusim_check_read_waivers(checker, "no-such-file"), MMUSIM_CHECK_ERROR);
  EXPECT_EQ(mmusim_check_line(checker, nullptr), MMUSIM_CHECK_ERROR);
  EXPECT_EQ(mmusim_check_pmp(checker, 0, 16, 0, 0), MMUSIM_CHECK_ERROR);
  EXPECT_EQ(mmusim_check_request(checker, 0, 0, 0, 0, bit(60), 0), MMUSIM_CHECK_ERROR);
  EXPECT_THAT(mmusim_check_message(checker), HasSubstr("no mode of RV64"));
  EXPECT_EQ(mmusim_check_restart(checker, 0), MMUSIM_CHECK_FINE);
  EXPECT_EQ(mmusim_check_waive(checker, "stale"), MMUSIM_CHECK_ERROR);
}

}  // namespace mmusim::test
