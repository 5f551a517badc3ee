// Fibonacci hashing (Knuth, 6.4), for small tables.
#pragma once

#include <mmusim/base/types.h>

namespace mmusim::detail {

/// An index of `bits` bits, from 1 to 64. Keys with any stride spread over all of them.
constexpr u64 fibonacci_hash(u64 key, unsigned bits) { return (key * 0x9e3779b97f4a7c15) >> (64 - bits); }

}  // namespace mmusim::detail
