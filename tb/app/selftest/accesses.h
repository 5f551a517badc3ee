// Writes the step for one access, with the answers that are allowed and the rule that each other answer breaks.
#pragma once

#include <selftest/listing.h>
#include <selftest/oracle.h>

#include <utility>
#include <vector>

namespace mmusim::selftest {

/// A load or a store at this offset in a page has half of its four bytes in the next. All others are aligned.
inline constexpr u64 crossing_offset = 0xffe;

/// The leaves in a root table by which user and supervisor mode can run the runtime's load and store.
std::vector<std::pair<PhysicalAddress, u64>> own_mapping(const Target& target, const check::Features& features,
                                                         const check::Satp& satp);

/// False if it has left the access out, because a sound core could land outside the memory for pages. A load or a store
/// is made from machine mode if `by_mprv`, or if its own mode might fail to fetch the code.
bool write_access(Listing& listing, Oracle& oracle, check::Request request, bool by_mprv);

}  // namespace mmusim::selftest
