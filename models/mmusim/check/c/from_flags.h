// The words and flags of the C interface, as the checker's own types. Each throws an InputError for what makes no
// sense.
#pragma once

#include <mmusim/check/request.h>
#include <mmusim/check/tables.h>

namespace mmusim::check {

Features features_from_flags(unsigned flags, unsigned physical_bits);
Request request_from_flags(const Features& features, u64 address, unsigned flags, u64 satp, u64 hgatp);
Fence fence_from_flags(const Features& features, unsigned flags, u64 address, unsigned id, u64 hgatp);
Answer translation_to(u64 physical, int memory_type);

}  // namespace mmusim::check
