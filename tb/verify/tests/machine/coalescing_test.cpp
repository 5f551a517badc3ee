// A TLB that holds neighbouring pages in one entry, on tables written by hand.
#include <support/machine.h>
#include <support/mmu_rig.h>

namespace mmusim::test {
namespace {

class Coalescing : public testing::Test {
 protected:
  static constexpr u64 frames = 0x123 * page;  // A run need not be aligned.
  static constexpr u64 clean = Pte::data | Pte::a;

  static MmuConfig config() {
    MmuConfig config;
    config.tlb[TlbLevel::first].array = {2, 2};
    config.tlb.coalesce = 8;
    return config;
  }

  void SetUp() override {
    for (u64 index = 0; index < 16; ++index) entries.push_back(rig.map(index * page, frames + index * page, clean));
  }

  /// Which of the first sixteen pages the TLB holds.
  std::string held() {
    std::string marks;
    for (u64 index = 0; index < 16; ++index)
      marks += rig.mmu.tlb().holds({VirtualAddress{index * page}}, Asid{1}) ? 'x' : '.';
    return marks;
  }

  MmuRig rig{config()};
  std::vector<u64> entries;
};

TEST_F(Coalescing, OneWalkBringsItsLineAndReadsNoMore) {
  rig.play([&] {
    rig.poke(frames + 7 * page, 77);
    rig.load(2 * page);
    EXPECT_EQ(held(), "xxxxxxxx........");
    EXPECT_TRUE(rig.hits(7 * page));
    EXPECT_EQ(rig.word, 77);
    EXPECT_EQ(rig.count("walker.reads"), 3);
    EXPECT_EQ(rig.count("tlb.coalesced"), 7);
  });
}

TEST_F(Coalescing, ARunEndsAtAnotherFrameOrOtherFlags) {
  rig.play([&] {
    rig.map(page, 0x999 * page, clean);
    rig.map(6 * page, frames + 6 * page, Pte::data);
    rig.load(3 * page);
    EXPECT_EQ(held(), "..xxxx..........");
    rig.load(7 * page);
    EXPECT_EQ(held(), "..xxxx.x........");
  });
}

TEST_F(Coalescing, InvalidatingOnePageDropsItsWholeEntry) {
  rig.play([&] {
    rig.load(0);
    rig.load(8 * page);
    rig.command(TlbCommand::invalidate_address, 5 * page);
    EXPECT_EQ(held(), "........xxxxxxxx");
  });
}

TEST_F(Coalescing, AStoreDirtiesItsOwnPageAlone) {
  rig.play([&] {
    rig.load(0);
    rig.store(3 * page);
    rig.store(4 * page);
    EXPECT_EQ(held(), "...xx...........");
    for (u64 index = 0; index < 8; ++index)
      EXPECT_EQ((rig.peek(entries[index]) & Pte::d) != 0, index == 3 || index == 4);
  });
}

TEST(CoalescingMachine, GainsOnlyWhereTheOsGaveOutFramesInOrder) {
  const References lap = sweep(AccessKind::load, 256);
  const auto misses = [&](const std::string& keys, const char* level) {
    return run_after(machine("textbook", "tlb.entries=4 " + keys), lap + lap, lap)[level];
  };
  EXPECT_EQ(misses("tlb.coalesce=8", "tlb.misses"), 256 / 8);
  EXPECT_EQ(misses("tlb.coalesce=4", "tlb.misses"), 256 / 4);
  EXPECT_EQ(misses("tlb.coalesce=8 os.scatter_frames=true", "tlb.misses"), 256);
  EXPECT_EQ(misses("tlb.coalesce=8 os.scatter_frames=true os.frame_allocator=buddy", "tlb.misses"), 256);
  EXPECT_EQ(misses("tlb.coalesce=8 stlb.entries=32 stlb.ways=2", "stlb.misses"), 0);
  EXPECT_EQ(misses("tlb.coalesce=8 stlb.entries=32 stlb.ways=2", "tlb.misses"), 256 / 8);
}

TEST(CoalescingMachine, ARunEndsWithItsTable) {
  const References lap = sweep(AccessKind::load, 256);
  const Settings settings =
      machine("textbook", "tlb.entries=4 tlb.coalesce=8 paging.format=radix paging.levels=17+17+2");
  EXPECT_EQ(run_after(settings, lap + lap, lap)["tlb.misses"], 256 / 4);
}

TEST(CoalescingMachine, ThroughTwoStagesBothMustRunOn) {
  const References lap = sweep(AccessKind::load, 256);
  const auto misses = [&](const std::string& keys) {
    return run_after(machine("textbook", "tlb.entries=4 tlb.coalesce=8 host.format=sv48x4 " + keys), lap + lap,
                     lap)["tlb.misses"];
  };
  EXPECT_EQ(misses("host.huge_pages=true"), 256 / 8);
  EXPECT_EQ(misses("host.huge_pages=true os.scatter_frames=true"), 256);
}

}  // namespace
}  // namespace mmusim::test
