// The policies that come with the library, each defined in the file of its name.
#pragma once

#include <mmusim/policy/policy.h>

namespace mmusim {

using PolicyMaker = std::unique_ptr<Policy>(PolicyHost& host, const PolicyConfig& config);

PolicyMaker make_opt;
PolicyMaker make_lru;
PolicyMaker make_fifo;
PolicyMaker make_clock;

}  // namespace mmusim
