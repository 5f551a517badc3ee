// Seeded machine descriptions over all features, small and hard-pressed so that rare paths are common.
#pragma once

#include <soak/machine_draft.h>

namespace mmusim::soak {

MachineDraft random_machine(Random& random);

/// From KEY=VALUE.
Settings settings_from(const std::vector<std::string>& assignments);

}  // namespace mmusim::soak
