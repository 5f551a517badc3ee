// Every instruction's and owner's misses, as a file for other tools.
#pragma once

#include <mmusim/observe/attribution.h>

namespace mmusim::report {

/// For KCachegrind and callgrind_annotate, by the Valgrind manual's "Callgrind Format Specification". It has no
/// place for the owners of data.
std::string as_callgrind(const Attribution& attribution, const std::string& command);
/// A row for each function, each line and each owner.
std::string as_csv(const Attribution& attribution);

}  // namespace mmusim::report
