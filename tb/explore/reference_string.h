// A reference string as people type one: `1 2 3`, `7,0,1`, `A B C`, with `3w` or `A:w` for a write.
#pragma once

#include <mmusim/trace/source.h>

#include <map>

namespace mmusim::explore {

struct ReferenceString {
  std::vector<Batch> batches;
  std::map<PageNumber, std::string> names;  ///< Of pages that are not numbers.
};

/// Throws an InputError.
ReferenceString parse_reference_string(std::string_view text, PageSize page_size);

}  // namespace mmusim::explore
