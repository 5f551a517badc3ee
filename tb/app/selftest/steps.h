// The records that a self-test's runtime follows, one after the other. Each opens with the offset of its routine. Texts
// and places are offsets in RAM. RV32 reads the lower half of a wide field.
#pragma once

#include <mmusim/base/types.h>

#include <array>

namespace mmusim::selftest {

using Text = u16;

/// Probes for a mode and its ASIDs, and skips the steps for it if it is absent.
struct ModeStep {
  u16 routine;
  Text name;
  u32 bytes;  ///< Of this and those steps.
  u64 satp;   ///< With every bit of the ASID set.
};

/// Zeroes the memory for tables.
struct ClearStep {
  u16 routine;
  u16 pages;
  u32 start;
};

struct StoryStep {
  u16 routine;
  Text name;
  u32 number;
};

struct SetStep {
  u16 routine;
  u16 unused;
  u32 entry;
  u64 word;
};

struct FenceStep {
  u16 routine;
  u16 unused;
  u32 asid;
  u64 address;
};

/// A core that lacks one of `asid_bits` could take this ASID for another that is in use, so it gets a fence too.
struct SpaceStep {
  u16 routine;
  u16 unused;
  u32 asid_bits;
  u64 satp;
};

/// A place that an access might reach. The runtime puts a new token there first, which is an instruction.
struct Landing {
  u32 lower_half;
  u32 upper_half;  ///< It is in another frame if the access crosses a page's end.
  u32 entry;       ///< It must then have `marks` set.
  u16 marks;
  Text broken;  ///< The rule that reaching it breaks, or zero.
};

/// Its landings follow it.
struct AccessStep {
  u16 routine;
  u16 landing_bytes;
  u32 status;  ///< MPP, MPRV, SUM and MXR.
  u64 address;
  u64 start;      ///< Of the code that makes the access.
  u16 causes;     ///< A bit for each exception that is allowed.
  u8 tval_bytes;  ///< A tval other than zero must be among so many from `address`. With none, it may be anything.
  u8 page_fault;  ///< The cause for this kind of access.
  Text kind;
  // The rules that other answers break.
  Text by_landing_elsewhere;
  Text by_page_fault;
  Text by_page_fault_of_other_kind;
  Text by_other_fault;
  u16 needs_pmp;
};

/// An entry must hold what software wrote, but for some bits that the core may have set.
struct EntryStep {
  u16 routine;
  u16 may_set;
  u32 entry;
  u64 word;
};

struct EndStep {
  u16 routine;
  std::array<u16, 3> unused;
};

}  // namespace mmusim::selftest
