// What a design's area leaves out. Only a first-level TLB that our Verilog can be has a cost.
#pragma once

#include <mmusim/platform/json.h>

#include <optional>

namespace mmusim::explore {

/// A key that gives the MMU an array with no cost, if there is one. `config` is a result's.
std::optional<std::string> array_without_cost(const Json& config);

/// One of `keys` that sizes hardware other than the first-level TLB. Area cannot compare designs that differ in it.
std::optional<std::string> varied_without_cost(const std::vector<std::string>& keys);

}  // namespace mmusim::explore
