// The checker on two stages, by the hypervisor extension's "Two-Stage Address Translation".
#include <support/checker_rig.h>

namespace mmusim::test {
namespace {

/// The rig's tables become a guest's. Each of its pages lies 1 MiB higher in the host's memory.
class TwoStages : public CheckerRig {
 protected:
  using Kind = check::Fence::Kind;
  static constexpr u64 higher = 0x10'0000;
  static constexpr u64 answer = higher + 0xa123;

  TwoStages() { nest({}); }

  void nest(const check::Features& features) {
    request.space.hgatp = {3, Asid{7}, PhysicalAddress{0x40'0000}};
    start(features);
    for (const auto& [entry, word] : std::exchange(words, {})) words[higher + entry] = word;
    words[0x40'0000] = {entry_to(0x41'0000)};
    words[0x41'0000] = {entry_to(0x42'0000)};
    for (u64 frame = 0; frame < 0x10000; frame += 0x1000) under(frame) = entry_to(higher + frame) | rights;
  }

  static u64 entry_under(u64 guest_physical) { return 0x42'0000 + 8 * (guest_physical >> 12); }
  u64& under(u64 guest_physical) { return words[entry_under(guest_physical)].bits; }
  check::Fence vvma() const { return {std::nullopt, std::nullopt, Kind::vvma, *request.space.hgatp}; }
};

TEST_F(TwoStages, AFaultNamesItsStageAndItsAddress) {
  EXPECT_TRUE(allows(at(answer)));
  request.access.kind = AccessKind::store;
  under(0xa000) &= ~check::pte::writable;
  EXPECT_TRUE(allows(cause(23, 0xa123)) && allows(cause(23, 0xa120)) && allows(cause(23, 0)));
  EXPECT_EQ(broken_by(cause(23, 0x5123)), "wrong_guest_address");
  EXPECT_EQ(broken_by(at(answer)), "g_stage_not_writable");
  words[higher + last].bits &= ~check::pte::writable;
  EXPECT_TRUE(allows(cause(15)));
  EXPECT_EQ(broken_by(cause(23)), "wrong_cause");
}

TEST_F(TwoStages, ATableIsReadAsByAPlainLoadAndFaultsAsTheAccessDoes) {
  under(0x3000) = (under(0x3000) & ~(check::pte::readable | check::pte::writable)) | check::pte::executable;
  request.mxr = true;
  request.access.kind = AccessKind::store;
  EXPECT_TRUE(allows(cause(23, last)));
  EXPECT_EQ(broken_by(cause(21, last)), "wrong_access_type");
}

TEST_F(TwoStages, HlvxNeedsExecuteInBothLeavesAndInNoTable) {
  request.via = check::Via::hlvx;
  const u64 swapped = check::pte::readable | check::pte::writable | check::pte::executable;
  EXPECT_EQ(broken_by(at(answer)), "not_executable");
  words[higher + last].bits ^= swapped;
  EXPECT_EQ(broken_by(at(answer)), "g_stage_not_executable");
  under(0xa000) ^= swapped;
  EXPECT_TRUE(allows(at(answer)));
  request.via = check::Via::hlv;
  request.guest_mxr = true;
  EXPECT_EQ(broken_by(at(answer)), "g_stage_not_readable");
  request.mxr = true;
  EXPECT_TRUE(allows(at(answer)));
}

TEST_F(TwoStages, AGuestsAddressHasTwoBitsMore) {
  words[higher + last] = {entry_to(bit(41) | 0xa000) | rights};
  EXPECT_TRUE(allows(cause(21, bit(41) | 0xa123)));
  EXPECT_EQ(broken_by(at(answer)), "g_stage_not_canonical");
  words[higher + last] = {entry_to(bit(40) | 0xa000) | rights};
  words[0x40'0000 + 8 * 1024] = words[0x40'0000];
  EXPECT_TRUE(allows(at(answer)));
}

TEST_F(TwoStages, EachFenceCoversItsOwnStageAndGuest) {
  change(entry_under(0xa000), 0);
  for (const check::Fence& other :
       {check::Fence{}, vvma(), {address, std::nullopt, Kind::gvma}, {0xa000, Asid{8}, Kind::gvma}})
    fence(other);
  EXPECT_TRUE(allows(at(answer)));
  fence({0xa000, Asid{7}, Kind::gvma});
  EXPECT_EQ(broken_by(at(answer)), "g_stage_stale");

  nest({});
  change(higher + last, 0);
  for (const check::Fence& other :
       {check::Fence{}, {std::nullopt, std::nullopt, Kind::gvma}, {address, own, Kind::vvma}})
    fence(other);
  EXPECT_TRUE(allows(at(answer)));
  fence(vvma());
  EXPECT_EQ(broken_by(at(answer)), "stale");
}

TEST_F(TwoStages, AGuestsEntryMayOutliveTheMappingOfItsTable) {
  change(entry_under(0x3000), 0);
  fence({std::nullopt, std::nullopt, Kind::gvma});
  EXPECT_TRUE(allows(at(answer)));
  fence(vvma());
  EXPECT_EQ(broken_by(at(answer)), "stale");
}

TEST_F(TwoStages, GlobalReachesNoOtherGuest) {
  words[higher + last].bits |= check::pte::global;
  request.space.hgatp = {3, Asid{8}, PhysicalAddress{0x50'0000}};
  EXPECT_EQ(broken_by(at(answer)), "foreign_guest");
}

TEST_F(TwoStages, AGuestsEntryIsUpdatedOnlyInAPageThatIsWritableAndDirty) {
  const u64 unused = words[higher + last].bits &= ~check::pte::accessed;
  under(0x3000) &= ~check::pte::dirty;
  EXPECT_EQ(broken_by_write(higher + last, unused | check::pte::accessed), "write_elsewhere");
  EXPECT_EQ(broken_by_write(entry_under(0x3000), under(0x3000) | check::pte::dirty), "none");
  under(0x3000) |= check::pte::dirty;
  EXPECT_EQ(broken_by_write(higher + last, unused | check::pte::accessed), "none");
  under(0x3000) &= ~check::pte::writable;
  EXPECT_TRUE(allows(cause(21, last)));
}

TEST_F(TwoStages, TheGuestsMemoryTypeOverridesTheHosts) {
  nest({false, check::UsageScheme::fault, false, true});
  const auto of_type = [](u8 type) { return check::Answer{PhysicalAddress{answer}, std::nullopt, std::nullopt, type}; };
  under(0xa000) |= u64{2} << check::pte::memory_type_position;
  EXPECT_TRUE(allows(of_type(2)));
  words[higher + last].bits |= u64{1} << check::pte::memory_type_position;
  EXPECT_TRUE(allows(of_type(1)));
  EXPECT_EQ(broken_by(of_type(2)), "wrong_memory_type");
}

}  // namespace
}  // namespace mmusim::test
