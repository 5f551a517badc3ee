// Intel's Software Developer's Manual, volume 3, 4.10.4.1, beside RISC-V's narrower rules.
#include <support/mmu_rig.h>

namespace mmusim::test {
namespace {

constexpr u64 present_user = 0x5;
constexpr u64 writable = 0x2;
constexpr u64 last_table = 0x4000;

MmuConfig with_walk_caches() {
  MmuConfig config;
  config.walker.cache_entries = {4};
  return config;
}

/// Pages 0 and 1 are read-only.
void switch_to_x86_64(MmuRig& rig) {
  for (u64 table = MmuRig::root; table < last_table; table += page)
    rig.poke(table, (table + page) | present_user | writable);
  for (const u64 number : {0, 1}) rig.poke(last_table + 8 * number, (0x10 + number) * page | present_user);
  rig.set(MmuRegister::format, format_code("x86-64"));
}

/// What a miss on page 1 reads, after a far page has been invalidated.
u64 reads_after_invalidating_elsewhere(MmuRig& rig) {
  rig.load(0);
  rig.command(TlbCommand::invalidate_both, bit(37), 1);
  const u64 before = rig.count("walker.reads");
  EXPECT_EQ(rig.load(page), Fault::none);
  return rig.count("walker.reads") - before;
}

TEST(X86, AFaultDropsTheEntrySoItDoesNotRecur) {
  MmuRig rig;
  rig.play([&] {
    switch_to_x86_64(rig);
    rig.load(0);
    rig.poke(last_table, rig.peek(last_table) | writable);
    EXPECT_EQ(rig.store(0), Fault::protection);
    EXPECT_EQ(rig.store(0), Fault::none);
    EXPECT_EQ(rig.count("tlb.invalidations"), 0);
  });
}

/// "Operations that Invalidate Cached Mappings", in the chapter on EPT.
TEST(Ept, AViolationDropsWhatTheHostsCachesHoldForItsAddress) {
  constexpr u64 ept_root = 0x20000;
  constexpr u64 all_rights = 7;
  constexpr u64 data_entry = ept_root + 3 * page + 8 * 0x10;
  MmuConfig config;
  config.walker.host_tlb_entries = 8;
  MmuRig rig(config);
  rig.play([&] {
    switch_to_x86_64(rig);
    rig.poke(last_table, rig.peek(last_table) | writable);
    for (u64 table = ept_root; table < ept_root + 3 * page; table += page) rig.poke(table, (table + page) | all_rights);
    for (u64 number = 0; number <= 0x10; ++number)
      rig.poke(ept_root + 3 * page + 8 * number, number * page | all_rights);
    rig.poke(data_entry, 0x10 * page | 1);
    rig.set(MmuRegister::host_format, host_format_code("ept"));
    rig.set(MmuRegister::host_root, ept_root);
    EXPECT_EQ(rig.load(0), Fault::none);
    rig.poke(data_entry, 0);
    EXPECT_EQ(rig.load(0), Fault::none) << "by a stale entry";
    EXPECT_EQ(rig.store(0), Fault::not_present);
    EXPECT_EQ(rig.load(0), Fault::not_present);
  });
}

TEST(RiscV, AFaultRecursUntilTheEntryIsInvalidated) {
  MmuRig rig;
  rig.play([&] {
    const u64 slot = rig.map(0, 0x10000, Pte::data & ~Pte::w);
    rig.load(0);
    rig.poke(slot, rig.peek(slot) | Pte::w);
    EXPECT_EQ(rig.store(0), Fault::protection);
    EXPECT_EQ(rig.store(0), Fault::protection);
  });
}

TEST(X86, InvalidatingAnyPageEmptiesTheWalkCaches) {
  MmuRig rig(with_walk_caches());
  rig.play([&] {
    switch_to_x86_64(rig);
    EXPECT_EQ(reads_after_invalidating_elsewhere(rig), 4);
  });
}

TEST(RiscV, InvalidatingAPageSparesOtherTablesInTheWalkCaches) {
  MmuRig rig(with_walk_caches());
  rig.play([&] {
    for (const u64 address : {u64{0}, page}) rig.map(address, 0x10000 + address, Pte::data);
    EXPECT_EQ(reads_after_invalidating_elsewhere(rig), 1);
  });
}

}  // namespace
}  // namespace mmusim::test
