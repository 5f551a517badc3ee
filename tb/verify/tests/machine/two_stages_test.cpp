// The MMU with a second stage, on tables written by hand from the RISC-V specification.
#include <support/mmu_rig.h>

namespace mmusim::test {
namespace {

/// The guest's first 64 pages lie at `guest_base`. Its address 0x123 is in the last of them.
class TwoStages : public testing::TestWithParam<std::tuple<unsigned, unsigned, u64>> {
 protected:
  static constexpr u64 host_root = 0x10000;
  static constexpr u64 guest_base = 0x100000;
  static constexpr u64 last_page = 63 * page;
  static constexpr u64 used = Pte::data | Pte::a | Pte::d;

  void enter_guest() { enter_guest(rig); }
  void enter_guest(MmuRig& on) {
    const auto [guest_levels, host_levels, reads] = GetParam();
    u64 table = host_root;
    for (unsigned level = 1; level < host_levels; ++level, table += 4 * page)
      on.poke(table, Pte::to(table + 4 * page, Pte::v));
    for (u64 index = 0; index < 64; ++index) on.poke(table + 8 * index, Pte::to(guest_base + index * page, used));
    host_leaf = table + 8 * last_page / page;
    for (u64 level = 1; level < guest_levels; ++level)
      on.poke(guest_base + level * page, Pte::to((level + 1) * page, Pte::v));
    guest_leaf = guest_base + guest_levels * page;
    on.poke(guest_leaf, Pte::to(last_page, used));
    on.set(MmuRegister::format, format_code("sv" + std::to_string(12 + 9 * guest_levels)));
    on.set(MmuRegister::host_format, host_format_code("sv" + std::to_string(12 + 9 * host_levels) + "x4"));
    on.set(MmuRegister::host_root, host_root);
  }

  static MmuConfig config() {
    MmuConfig config;
    config.tlb.vmid_bits = 2;
    return config;
  }

  MmuRig rig{config()};
  u64 guest_leaf = 0;
  u64 host_leaf = 0;
};

TEST_P(TwoStages, AColdWalkReadsTheWholeGrid) {
  rig.play([&] {
    enter_guest();
    u64 transactions = 0;
    rig.after_access = [&](const auto&) { ++transactions; };
    rig.word = 77;
    EXPECT_EQ(rig.store(0x120), Fault::none);
    EXPECT_EQ(transactions, std::get<2>(GetParam()) + 1);
    EXPECT_EQ(rig.peek(guest_base + last_page + 0x120), 77);
    EXPECT_TRUE(rig.hits(0x120));
  });
}

/// The MMU is configured for Sv48 and no second stage, and the registers choose the others.
TEST_P(TwoStages, ExtensionsHoldInEveryFormatOfEitherStage) {
  constexpr u64 napot = bit(63) | Pte::to(0x8000, 0);
  constexpr u64 not_cacheable = bit(61);
  MmuConfig extended = config();
  extended.paging.svnapot = extended.paging.svpbmt = true;
  MmuRig other(extended, "other");
  other.play([&] {
    enter_guest(other);
    // Page 0 of a run of 64 KiB at 0x30000, in the guest's table and then in the host's.
    other.poke(guest_leaf, Pte::to(0x30000, used) | napot | not_cacheable);
    other.poke(host_leaf - 8 * last_page / page + u64{8} * 0x30, Pte::to(0x7'0000'0000, used) | napot | not_cacheable);
    other.word = 77;
    EXPECT_EQ(other.store(0x120), Fault::none);
    EXPECT_EQ(other.peek(0x7'0000'0120), 77);
  });
}

TEST_P(TwoStages, TheRegistersSayWhichStageFaulted) {
  rig.play([&] {
    enter_guest();
    rig.poke(host_leaf, 0);
    EXPECT_EQ(rig.load(0x120), Fault::not_present);
    EXPECT_TRUE(FaultStatus::decode(rig.get(MmuRegister::fault_status)).is_in_second_stage);
    EXPECT_EQ(rig.get(MmuRegister::fault_guest_physical), last_page + 0x120);
    EXPECT_EQ(rig.load(page), Fault::not_present);
    EXPECT_FALSE(FaultStatus::decode(rig.get(MmuRegister::fault_status)).is_in_second_stage);
  });
}

TEST_P(TwoStages, AGlobalEntryIsStillOneGuests) {
  rig.play([&] {
    enter_guest();
    rig.poke(guest_leaf, Pte::to(last_page, used | Pte::g));
    rig.load(0);
    rig.set(MmuRegister::asid, 2);
    EXPECT_TRUE(rig.hits(0));
    rig.set(MmuRegister::vmid, 3);
    EXPECT_EQ(rig.get(MmuRegister::asid), 2);
    EXPECT_FALSE(rig.hits(0));
  });
}

TEST_P(TwoStages, EachInvalidationSparesOtherGuests) {
  rig.play([&] {
    enter_guest();
    rig.load(0);
    for (const TlbCommand command :
         {TlbCommand::invalidate_all, TlbCommand::invalidate_asid, TlbCommand::invalidate_address,
          TlbCommand::invalidate_host_all, TlbCommand::invalidate_host_address}) {
      rig.set(MmuRegister::vmid, 1);
      rig.load(0);
      rig.command(command, 0, 1);
      EXPECT_FALSE(rig.hits(0)) << +raw(command);
      rig.set(MmuRegister::vmid, 0);
      EXPECT_TRUE(rig.hits(0)) << +raw(command);
    }
  });
}

TEST_P(TwoStages, AStoreSetsDInBothAndEachStageMayFaultInstead) {
  rig.play([&] {
    enter_guest();
    rig.poke(guest_leaf, Pte::to(last_page, Pte::data));
    rig.poke(host_leaf, Pte::to(guest_base + last_page, Pte::data));
    rig.load(0);
    EXPECT_EQ(rig.peek(guest_leaf) & rig.peek(host_leaf) & (Pte::a | Pte::d), Pte::a);
    rig.set(MmuRegister::host_control, MmuControl::usage_faults);
    EXPECT_EQ(rig.store(0), Fault::usage);
    EXPECT_TRUE(FaultStatus::decode(rig.get(MmuRegister::fault_status)).is_in_second_stage);
    rig.set(MmuRegister::host_control, 0);
    EXPECT_EQ(rig.store(0), Fault::none);
    EXPECT_EQ(rig.peek(guest_leaf) & rig.peek(host_leaf) & Pte::d, Pte::d);
  });
}

TEST_P(TwoStages, OnlyTheHostsInvalidationsReachItsTlb) {
  MmuConfig with_tlb;
  with_tlb.walker.host_tlb_entries = 8;
  MmuRig other(with_tlb, "other");
  other.play([&] {
    enter_guest(other);
    const auto hosts_reads = [&](TlbCommand command) {
      other.command(command, last_page);
      const u64 before = other.count("walker.stages.host.reads");
      other.load(0);
      return other.count("walker.stages.host.reads") - before;
    };
    const auto [guest_levels, host_levels, reads] = GetParam();
    EXPECT_EQ(hosts_reads(TlbCommand::invalidate_host_all), reads - guest_levels);
    EXPECT_EQ(hosts_reads(TlbCommand::invalidate_all), 0);
    EXPECT_EQ(hosts_reads(TlbCommand::invalidate_host_address), host_levels);
    EXPECT_EQ(hosts_reads(TlbCommand::invalidate_host_all), reads - guest_levels);
  });
}

INSTANTIATE_TEST_SUITE_P(Levels, TwoStages,
                         testing::Values(std::tuple{3U, 3U, u64{15}}, std::tuple{4U, 4U, u64{24}},
                                         std::tuple{5U, 5U, u64{35}}, std::tuple{3U, 5U, u64{23}}));

}  // namespace
}  // namespace mmusim::test
