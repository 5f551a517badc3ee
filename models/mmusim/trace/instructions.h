// The rule for counting instructions: fetches, or every reference in a trace that has none.
#pragma once

#include <mmusim/trace/record.h>

#include <algorithm>

namespace mmusim {

/// A trace is streamed, so it counts as having fetches from the first batch that holds one.
class InstructionRule {
 public:
  void observe(const Batch& batch) {
    const auto is_fetch = [](const Reference& reference) { return reference.kind == AccessKind::fetch; };
    has_fetches_ = has_fetches_ || std::any_of(batch.references.begin(), batch.references.end(), is_fetch);
  }

  u64 instructions(u64 references, u64 fetches) const { return has_fetches_ ? fetches : references; }

 private:
  bool has_fetches_ = false;
};

}  // namespace mmusim
