// How a memory takes a run of TLB hits at once, where it need not see when each is made.
#pragma once

#include <mmusim/base/types.h>

namespace mmusim::detail {

struct BulkTerms {
  Cycles each;
  unsigned widest = 0;  ///< In bytes. A wider access goes alone.
};

}  // namespace mmusim::detail
