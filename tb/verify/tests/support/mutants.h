// Copies of the RTL with one bug planted in each.
#pragma once

#include <support/command.h>

namespace mmusim::test {

struct Mutant {
  const char* name;
  const char* file;
  const char* right;
  const char* wrong;
  const char* setting = "lru";  ///< The TLB's policy, or the MMU's way with A and D.
  int breaks_property = 0;      ///< In the unit's properties in rtl/verify, if any.
};

inline const std::vector<Mutant>& mutants() {
  constexpr const char* top = "mmusim_tlb.sv";
  static const std::vector<Mutant> all{
      {"HitIgnoresAsid", top, "flags_q[e][G] || asid_q[e] == lookup_asid_i", "1'b1", "lru", 3},
      {"GlobalBitIgnoredOnLookup", top, "flags_q[e][G] || asid_q[e] == lookup_asid_i", "asid_q[e] == lookup_asid_i"},
      {"FlushByAsidUsesTheRunningAsid", top, "asid_q[e] == flush_asid_i", "asid_q[e] == lookup_asid_i", "lru", 2},
      {"FlushByAsidDropsGlobalEntries", top, "asid_matches && !is_global", "asid_matches"},
      {"FlushMissesTheInsideOfAHugePage", top, "covers(vpn_q[e], mask_q[e], flush_vpn_i)", "vpn_q[e] == flush_vpn_i",
       "lru", 2},
      {"FlushMissesTheUpperHalf", top, "mask_q[e], flush_vpn_i)", "mask_q[e], flush_vpn_i << 1 >> 1)"},
      {"FillSurvivesAMatchingFlush", top, " && !entry_flushed;", ";", "lru", 2},
      {"FlushDropsWiredEntries", top, "~(flushed & unwired)", "~flushed"},
      {"TwoMatchesAreOredTogether", "tlb_lowest.sv", "bits_i & -bits_i", "bits_i"},
      {"DirtyUpdateIsLost", top, "{entry_flags_i[6:G+1],", "{hit_flags_o[6], entry_flags_i[5],"},
      {"TagIgnoresItsTopBit", top, "((vpn ^ wanted) & ~mask) == 0", "(((vpn ^ wanted) & ~mask) << 1) == 0"},
      {"FillIsDroppedBesideAHit", top, "!update_i && wired_q != ALL", "!update_i && wired_q != ALL && !hit_o", "lru",
       4},
      {"FillForgetsThePageSize", top, "mask_q[target] <= entry_mask", "mask_q[target] <= 0", "lru", 4},
      {"ValidEntriesAreEvictedBeforeInvalidOnes", top, "PREFER_INVALID != 0 && any_invalid", "1'b0"},
      {"AnInvalidWiredEntryIsFilled", top, "~valid_q & unwired", "~valid_q", "lru", 1},
      {"ProbeCountsAsAUse", top, ": lookup_i && hit_o)", ": hit_o)"},
      {"LruRankLosesItsBorrow", "tlb_lru.sv", "borrow = borrow & ~plane", "borrow = NONE"},
      {"PlruEvictsWiredEntries", "tlb_plru.sv", "middle <= wired_i || ", "", "plru", 1},
      {"PlruRunsPastTheLastEntry", "tlb_plru.sv", "middle < ALL && ", "", "plru", 1},
      {"BitPlruForgetsTheUseThatEndsALap", "tlb_bit_plru.sv", "? touched :", "? NONE :", "bit_plru"},
      {"BitPlruEvictsWiredEntries", "tlb_bit_plru.sv", " & (~NONE << wired_i)", "", "bit_plru", 1},
      {"FifoWrapsOntoWiredEntries", "tlb_fifo.sv", "? first_i : next_q", "? 0 : next_q", "fifo"},
      {"LfsrStepsEveryCycle", "tlb_random.sv", "else if (fill_i) state_q", "else state_q", "random"},
  };
  return all;
}

struct MmuMutant {
  const char* rule;  ///< The one that must report it.
  Mutant bug;
};

inline const std::vector<MmuMutant>& mmu_mutants() {
  constexpr const char* top = "mmusim_mmu.sv";
  constexpr const char* arbiter = "mmu_arbiter.sv";
  constexpr const char* tlb = "mmu_tlb.sv";
  constexpr const char* answer = "mmu_answer.sv";
  constexpr const char* permits = "mmu_permits.sv";
  constexpr const char* stages = "mmu_stages.sv";
  constexpr const char* walker = "mmu_walker.sv";
  constexpr const char* second = "mmu_second_stage.sv";
  constexpr const char* port = "mmu_memory_port.sv";
  constexpr const char* updates = "hardware";
  constexpr const char* faults = "fault";
  static const std::vector<MmuMutant> all{
      {"supervisor_fetch", {"SupervisorFetchesFromUserPages", permits, "(sum_i && !fetch_i)", "sum_i", updates, 2}},
      {"needless_fault", {"MxrIsIgnored", permits, "r || (mxr_i && x)", "r", faults}},
      {"dirty_clear", {"StoreLeavesDirtyClear", permits, "a && (d || !store_i)", "a", updates}},
      {"not_canonical", {"CanonicalCheckSkipsOneBit", answer, "~|vaddr_i[63:", "~|vaddr_i[62:", updates, 3}},
      {"stale", {"WalkFenceIsIgnored", top, "fence_i || walk_fence_i", "fence_i", updates, 4}},
      {"stale", {"FenceUsesTheRunningAsid", tlb, "{fence_vmid, fence_asid_i}", "space_i", updates}},
      {"reserved_bits", {"OneReservedBitIsIgnored", walker, "pte[60:54] != 0", "pte[60:55] != 0", updates}},
      {"needless_fault", {"SoftwareBitsFault", walker, "pte[60:54] != 0", "pte[60:54] != 0 || pte[9]", updates}},
      {"pointer_with_flags", {"PointerMayBeAccessed", walker, "|| d || a || u", "|| d || u", updates}},
      {"misaligned_superpage",
       {"MisalignedSuperpageIsMarked", walker, "misaligned || !permitted", "(misaligned && marked) || !permitted",
        updates}},
      {"dirty_without_store", {"LoadSetsDirty", walker, "{56'b0, store_i,", "{56'b0, 1'b1,", updates, 2}},
      {"wrong_address",
       {"LostRaceIsIgnored", walker, "updating_q && mem_rdata_i == expected_q", "updating_q", updates}},
      {"stale", {"EntryInFlightSurvivesAFence", stages, "= fence_i ||", "= (fence_i && !owed) ||", updates, 4}},
      {"hang", {"WalkerHangsOnAFault", walker, "fault_o = judged && refused", "fault_o = 0", faults}},
      {"foreign_asid", {"WalkCacheIgnoresAsids", "mmu_walk_cache.sv", " && asid_q[e] == asid_i", "", updates}},
      {"stale", {"WalkCacheSurvivesFences", stages, ".flush_i(fence_i)", ".flush_i(1'b0)", updates}},

      // Causes.
      {"wrong_cause",
       {"FailedReadIsAPageFault", stages, "page_fault, access_fault}", "page_fault || access_fault, 1'b0}", updates}},
      {"wrong_access_type",
       {"FailedReadIsAlwaysALoadsFault", answer,
        "access_cause = ", "access_cause = walk_fault_i != NONE ? 5 : ", updates}},
      {"table_unreadable",
       {"ErrorOfMemoryIsIgnored", stages, ".owed_o(owed),", ".owed_o(owed), .mem_error_i(1'b0),", faults}},
      {"table_denied", {"WalksPassPmpAsMachineMode", port, ".machine_i(1'b0)", ".machine_i(1'b1)", faults, 6}},
      {"needless_fault", {"MprvAppliesToFetches", "mmu_mode.sv", "mprv_i && !fetch_i", "mprv_i", faults}},

      // Two ports, and aborts.
      {"needless_fault",
       {"AbortedWalkFaultsTheNextRequest", arbiter, "walk_abort_o = walk_busy_i", "walk_abort_o = 1'b0", faults}},
      {"not_a_user_page",
       {"FetchHasTheModeOfAWaitingLoad", arbiter, "port == FIRST ? req_user_i", "req_valid_i ? req_user_i", faults}},
      {"wrong_address",
       {"FillIsForTheOtherPortsAddress", tlb, "if (walk_starts_i) begin", "if (walk_starts_i || hit_o) begin", faults}},

      // Two stages.
      {"needless_fault",
       {"HlvxNeedsReadToo", permits, "fetch_i || hlvx_i ? x", "fetch_i ? x : hlvx_i ? x && r", faults}},
      {"page_denied", {"HlvxNeedsNoExecuteFromPmp", answer, "{fetch_i || hlvx_i,", "{fetch_i,", faults}},
      {"g_stage_not_readable", {"MxrAppliesToTheGuestsTables", second, "last_i && mxr_i", "mxr_i", faults}},
      {"g_stage_not_canonical",
       {"GuestsAddressLosesItsUpperBits", stages, "first_ppn};", "first_ppn} & 52'h1fff_ffff;", faults}},
      {"wrong_guest_address",
       {"FetchsGuestAddressIsShifted", top, "= resp_gpaddr_o;", "= resp_gpaddr_o >> 2;", faults}},
      {"wrong_memory_type",
       {"HostsMemoryTypeWins", stages, "pbmt_q != 0 ? pbmt_q", "second_pbmt == 0 ? pbmt_q", faults}},
      {"foreign_guest", {"GuestsShareGlobalEntries", tlb, "fill_flags_i & ~GLOBAL", "fill_flags_i", faults}},
      {"stale", {"FenceMissesTheOtherSplinters", tlb, " && !(fence_vvma_i && splinters_q)", "", faults}},
  };
  return all;
}

inline std::string with_bug(std::string text, std::string_view right, std::string_view wrong) {
  const std::size_t at = text.find(right);
  if (at == std::string::npos) throw Error("the RTL no longer has " + std::string(right));
  return text.replace(at, right.size(), wrong);
}

/// The files of our RTL, with the mutant's bug in them if there is one.
inline host::Words rtl_with(const Mutant* mutant, const host::ScratchFolder& folder) {
  host::Words files;
  for (const auto& entry : host::fs::directory_iterator(source_file("rtl"))) {
    if (entry.path().extension() != ".sv") continue;
    std::string text = host::read_file(entry.path());
    if (mutant != nullptr && entry.path().filename() == mutant->file)
      text = with_bug(text, mutant->right, mutant->wrong);
    files.push_back(folder.write(entry.path().filename(), text));
  }
  return files;
}

}  // namespace mmusim::test
