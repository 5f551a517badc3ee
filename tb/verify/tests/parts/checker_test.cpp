// The checker on one stage. Exception codes are those of the privileged specification's table of causes.
#include <support/checker_rig.h>

#include <mmusim/check/pmp_registers.h>

namespace mmusim::test {
namespace {

namespace pte = check::pte;
using Specification = CheckerRig;

TEST_F(Specification, TablesThatNeverChangedAllowOneAnswer) {
  EXPECT_TRUE(allows(at(0xa123)));
  EXPECT_EQ(broken_by(at(0xb123)), "wrong_address");
  EXPECT_EQ(broken_by(at(address)), "untranslated");
  EXPECT_EQ(broken_by(fault), "needless_fault");
  request.access.kind = AccessKind::fetch;
  EXPECT_EQ(broken_by(at(0xa123)), "not_executable");
  EXPECT_TRUE(allows(fault) && allows(cause(12)));
  EXPECT_EQ(broken_by(cause(13)), "wrong_access_type");
  EXPECT_EQ(broken_by(cause(1)), "wrong_cause");
}

TEST_F(Specification, OldLeafIsAllowedUntilAFenceCoversIt) {
  change(last, entry_to(0xb000) | rights);
  fence({0x6000});
  fence({address, Asid{2}});
  fence({std::nullopt, Asid{2}});
  fence({std::nullopt, std::nullopt, check::Fence::Kind::vvma});
  EXPECT_TRUE(allows(at(0xa123)) && allows(at(0xb123)));
  fence({address, own});
  EXPECT_EQ(broken_by(at(0xa123)), "stale");
}

TEST_F(Specification, AFenceComesTooLateForARequestThatWasTaken) {
  change(last, 0);
  since = checker->history().now();
  fence({});
  fence({address});
  EXPECT_TRUE(allows(at(0xa123)));
  since = checker->history().now();
  EXPECT_EQ(broken_by(at(0xa123)), "stale");
}

TEST_F(Specification, StaleInvalidEntryMayFault) {
  change(last, std::exchange(words[last], {}).bits);
  EXPECT_TRUE(allows(fault));
  fence({address});
  EXPECT_EQ(broken_by(fault), "stale");
}

TEST_F(Specification, FenceOfAnAddressCoversAnInvalidUpperEntryOnlyIfItBecameALeaf) {
  change(middle, std::exchange(words[middle], {}).bits);
  fence({address});
  EXPECT_TRUE(allows(fault));
  fence({});
  words[middle] = {};
  change(middle, entry_to(0x20'0000) | rights);
  EXPECT_TRUE(allows(fault));
  fence({address});
  EXPECT_EQ(broken_by(fault), "stale");
}

TEST_F(Specification, FenceOfAnAddressSparesPointers) {
  change(middle, entry_to(0x20'0000) | rights);
  fence({address});
  EXPECT_TRUE(allows(at(0xa123)));
  fence({std::nullopt, own});
  EXPECT_EQ(broken_by(at(0xa123)), "stale");
}

TEST_F(Specification, FenceAnywhereInASuperpageCoversIt) {
  words[middle] = {entry_to(0x20'0000) | rights};
  change(middle, 0);
  EXPECT_TRUE(allows(at(0x20'5123)));
  fence({0x1f'f000, own});
  EXPECT_EQ(broken_by(at(0x20'5123)), "stale");
}

TEST_F(Specification, OnlyGlobalMappingsCrossAsidsAndSurviveTheirFences) {
  request.space.satp = {3, Asid{0x101}, PhysicalAddress{0x9000}};
  EXPECT_EQ(broken_by(at(0xa123)), "foreign_asid");
  EXPECT_THAT(violation->report, HasSubstr("only 8 ASID bits"));
  words[middle].bits |= pte::global;
  checker->history().note_value(PhysicalAddress{last}, words[last]);
  fence({std::nullopt, own});
  fence({address, Asid{0x101}});
  EXPECT_TRUE(allows(at(0xa123)));
  fence({});
  EXPECT_FALSE(allows(at(0xa123)));
}

TEST_F(Specification, PermissionsAndBareTakeEffectAtOnceButAnotherModeDoesNot) {
  request.access.privilege = Privilege::supervisor;
  request.sum = true;
  EXPECT_TRUE(allows(at(0xa123)));
  request.space.satp = {4, own, PhysicalAddress{0x9000}};
  EXPECT_TRUE(allows(at(0xa123)));
  request.sum = false;
  EXPECT_FALSE(allows(at(0xa123)));
  request.space.satp = {};
  EXPECT_TRUE(allows(at(0x5123)) && !allows(at(0xa123)) && !allows(fault));
}

TEST_F(Specification, NothingSurvivesAReset) {
  change(last, 0);
  checker->history().note_reset();
  EXPECT_EQ(broken_by(at(0xa123)), "survives_reset");
}

TEST_F(Specification, AValueThatWasNeverReadIsNotBlamed) {
  change(last, entry_to(0xa000) | pte::executable | pte::user | pte::accessed);
  fence({});
  for (const u64 entry : {u64{0x1000}, middle, last})
    checker->history().note_read(PhysicalAddress{entry}, words[entry]);
  EXPECT_EQ(broken_by(at(0xa123)), "not_readable");
}

TEST_F(Specification, TwoEntriesAreNeverMixed) {
  change(last, entry_to(0x14000) | rights);
  EXPECT_EQ(broken_by(at(0x1e123)), "mixed_entries");
  EXPECT_THAT(violation->report, Not(HasSubstr("hint")));
}

TEST_F(Specification, AccessedMayBeSpeculativeButDirtyIsExact) {
  const u64 unused = words[last].bits &= ~(pte::accessed | pte::dirty);
  EXPECT_EQ(broken_by(at(0xa123)), "accessed_clear");
  EXPECT_FALSE(allows(fault));
  EXPECT_EQ(broken_by_write(last, unused | pte::accessed | pte::dirty), "dirty_without_store");
  EXPECT_EQ(broken_by_write(middle, words[middle].bits | pte::accessed), "write_elsewhere");
  request.access.kind = AccessKind::store;
  EXPECT_EQ(broken_by_write(last, unused | pte::accessed | pte::dirty), "none");
  change(last, entry_to(0xb000) | rights);
  EXPECT_EQ(broken_by_write(last, unused | pte::accessed | pte::dirty), "write_not_atomic");
}

TEST_F(Specification, APrefetcherMaySetAccessedInAnyLeafThatItCanReach) {
  const u64 unused = entry_to(0xb000) | pte::readable | pte::writable;
  words[last + 8] = words[0x8000] = {unused};
  for (const u64 entry : {u64{0x1000}, middle}) checker->history().note_read(PhysicalAddress{entry}, words[entry]);
  request.access.kind = AccessKind::store;
  EXPECT_EQ(broken_by_write(last + 8, unused | pte::accessed), "none");
  EXPECT_EQ(broken_by_write(last + 8, unused | pte::accessed | pte::dirty), "dirty_without_store");
  EXPECT_EQ(broken_by_write(0x8000, unused | pte::accessed), "write_elsewhere");
}

TEST_F(Specification, NapotEntryServesItsSixteenPages) {
  const check::Word napot{entry_to(0x18000) | rights | pte::napot};
  words[last] = napot;
  EXPECT_EQ(broken_by(at(0x15123)), "reserved_bits");
  EXPECT_THAT(violation->report, AllOf(HasSubstr("rw-u-ad, N"), HasSubstr("pass --rtl-extensions svnapot")));
  start({false, check::UsageScheme::fault, true, true});
  words[last + 8] = napot;
  EXPECT_TRUE(allows(at(0x15123)));
  words[last] = {entry_to(0xa000) | rights | pte::memory_type};
  EXPECT_EQ(broken_by(at(0xa123)), "reserved_bits");
  EXPECT_THAT(violation->report, AllOf(HasSubstr("PBMT reserved"), Not(HasSubstr("--rtl-extensions"))));
}

TEST_F(Specification, UpperBitsOfAPpnAreNeverDropped) {
  start({false, check::UsageScheme::fault, false, false, 40});
  words[last] = {entry_to(bit(40) | 0xa000) | rights};
  EXPECT_EQ(broken_by(at(0xa123)), "beyond_memory");
  EXPECT_TRUE(allows(cause(5)) && allows(at(bit(40) | 0xa123)) && !allows(cause(13)));
  words[middle] = {entry_to(bit(40) | 0x3000)};
  EXPECT_TRUE(allows(cause(5)) && !allows(at(bit(40) | 0xa123)));
}

TEST_F(Specification, AnErrorOfMemoryIsAnAccessFaultOfTheOriginalAccess) {
  words[middle].fails = true;
  request.access.kind = AccessKind::store;
  EXPECT_TRUE(allows(cause(7)) && !allows(cause(5)) && !allows(cause(15)));
  EXPECT_EQ(broken_by(at(0xa123)), "table_unreadable");
}

TEST_F(Specification, PmpGuardsTheWalkAndThePageButNotMachineMode) {
  using Pmp = check::PmpRegisters;
  const auto protect = [&](u64 frame, u8 config) {
    Pmp pmp;
    pmp.set({1, Pmp::open_to_all.config, Pmp::open_to_all.address});
    pmp.set({0, static_cast<u8>(Pmp::power_of_two | config), frame / 4 | 0x1ff});
    checker->history().note_pmp(pmp.decoded());
  };
  protect(0xa000, Pmp::may_read);
  EXPECT_TRUE(allows(at(0xa123)));
  protect(0x3000, Pmp::may_execute);
  EXPECT_TRUE(allows(at(0xa123)) && allows(cause(5)));
  fence({});
  EXPECT_EQ(broken_by(at(0xa123)), "table_denied");
  request = {{VirtualAddress{0x3000}}, request.space, false, false, true, false, check::Via::machine};
  EXPECT_TRUE(allows(at(0x3000)));
  protect(0x3000, Pmp::locked);
  fence({});
  EXPECT_EQ(broken_by(at(0x3000)), "page_denied");
}

TEST_F(Specification, MprvTranslatesLoadsAndNotFetches) {
  request.via = check::Via::mprv;
  EXPECT_TRUE(allows(at(0xa123)));
  request.access.kind = AccessKind::fetch;
  EXPECT_TRUE(allows(at(address)));
}

}  // namespace
}  // namespace mmusim::test
