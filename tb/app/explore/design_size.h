// Which of two designs is the smaller, going by the keys in which they differ.
#pragma once

#include <mmusim/platform/json.h>

#include <optional>

namespace mmusim::explore {

/// Whether the key says how many of something there are, or how large a store is.
bool is_a_capacity(const std::string& key);

/// Grows with what it takes to build: more entries or ways, or less latency. Nothing for a key that has no size, such
/// as a policy. `config` is a result's.
std::optional<double> size_along(const std::string& key, const Json& config);

/// To be compared in order: all the entries of TLBs and walk caches, and then each other key that has a size.
std::vector<double> size_of_design(const std::vector<std::string>& keys, const Json& config);

}  // namespace mmusim::explore
