// The one table of keys, which drives parsing, validation, the printed configuration and the reference page.
#pragma once

#include <mmusim/platform/key.h>

namespace mmusim {

struct MachineConfig;

/// The keys point into `config`. `cpu.frequency` comes first, since times are converted by it.
std::vector<Key> keys_of(MachineConfig& config);

}  // namespace mmusim
