// The hart's interrupts, from the privileged specification's sections on mip, mie, sip and sie.
#include <support/hart_words.h>

namespace mmusim::test::harts {
namespace {

TEST(HartInterrupts, AreTakenInOrderOfPriorityAndThroughTheVector) {
  for (const u64 vectored : {0, 1}) {
    u64 pending = 0xaaa;
    for (const unsigned code : {11, 3, 7, 9, 1, 5}) {
      HartRig rig;
      rig.set(mtvec, machine_handler | vectored);
      rig.set(mtval, 6);
      rig.set(mie, ones);
      make_pending(rig, std::exchange(pending, pending & ~bit(code)));
      rig.enter(user);
      rig.hart.run(0);
      EXPECT_THAT((std::array{rig.get(mcause), rig.get(mepc), rig.get(mtval), rig.hart.pc}),
                  ElementsAre(interrupt | code, code_page, 0, machine_handler + vectored * 4 * code));
    }
  }
}

TEST(HartInterrupts, ExceptionsIgnoreTheVector) {
  HartRig rig;
  rig.set(mtvec, machine_handler | 1);
  rig.execute(ecall);
  EXPECT_EQ(rig.hart.pc, machine_handler);
}

TEST(HartInterrupts, AreEnabledByModeStatusAndDelegation) {
  constexpr u64 software = bit(1);
  constexpr u64 timer = bit(5);
  constexpr u64 external = bit(9);
  constexpr u64 both = status::mie | status::sie;
  struct Row {
    Mode mode;
    u64 mstatus;
    u64 mie;
    u64 mideleg;
    u64 pc;  ///< Once all three are pending. Both vectors are on.
  };
  const std::vector<Row> rows{
      {user, both, 0, 0, code_page},
      {user, 0, timer, 0, machine_handler + 20},
      {supervisor, 0, timer, 0, machine_handler + 20},
      {machine, status::sie, timer, 0, code_page},
      {machine, status::mie, timer, 0, machine_handler + 20},
      {user, 0, timer, timer, supervisor_handler + 20},
      {supervisor, status::mie, timer, timer, code_page},
      {supervisor, status::sie, timer, timer, supervisor_handler + 20},
      {machine, both, timer, timer, code_page},
      {user, 0, ones, ones, supervisor_handler + 36},
      {user, 0, software | timer, ones, supervisor_handler + 4},
      {supervisor, both, ones, software | external, machine_handler + 20},
  };
  for (const Row& row : rows) {
    HartRig rig;
    rig.set(mtvec, machine_handler | 1);
    rig.set(stvec, supervisor_handler | 1);
    rig.set(mstatus, row.mstatus);
    rig.set(mie, row.mie);
    rig.set(mideleg, row.mideleg);
    make_pending(rig, software | timer | external);
    rig.enter(row.mode);
    rig.hart.run(0);
    EXPECT_EQ(rig.hart.pc, row.pc) << "row " << &row - rows.data();
  }
}

TEST(HartInterrupts, AreTakenRightAfterTheWriteThatEnablesThem) {
  const std::vector<std::pair<Csr, u64>> conditions{{mstatus, status::mie}, {mie, bit(1)}, {mip, bit(1)}};
  for (const auto& [last, value] : conditions) {
    HartRig rig;
    for (const auto& [number, wanted] : conditions) rig.set(number, number == last ? 0 : wanted);
    rig.hart.x[a1] = value;
    rig.place(code_page, csrrs(last));
    rig.place(code_page + 4, nop);
    rig.hart.run(2);
    rig.hart.run(0);
    EXPECT_EQ(rig.get(mcause), interrupt | 1);
    EXPECT_EQ(rig.get(mepc), code_page + 4) << std::hex << last;
  }
}

TEST(HartInterrupts, OneThatEndsAWfiReturnsPastIt) {
  HartRig rig;
  rig.set(mie, ones);
  rig.enter(supervisor);
  ASSERT_TRUE(rig.execute(wfi));
  EXPECT_TRUE(rig.hart.is_waiting());
  make_pending(rig, bit(7));
  rig.hart.run(0);
  EXPECT_EQ(rig.get(mepc), code_page + 4);
}

TEST(HartInterrupts, ADevicesLineShowsInMipButIsNotWrittenBack) {
  HartRig rig;
  rig.live.lines = bit(9);
  rig.hart.x[a1] = bit(1);
  ASSERT_TRUE(rig.execute(csrrs(mip)));
  EXPECT_EQ(rig.hart.x[a0], bit(9));
  rig.live.lines = 0;
  EXPECT_EQ(rig.get(mip), bit(1));
}

}  // namespace
}  // namespace mmusim::test::harts
