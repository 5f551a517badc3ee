// Takes a burst: the memo of hits as far as that goes, and otherwise the core's `translate`.
#pragma once

#include <mmusim/hw/burst.h>
#include <mmusim/hw/mmu/parts.h>

#include <memory>

namespace mmusim::detail {

class AccessLog;
class ModelMemory;

class BurstRunner {
 public:
  virtual ~BurstRunner() = default;
  virtual BurstResult& run(const Burst& burst) = 0;
};

std::unique_ptr<BurstRunner> make_burst_runner(MmuParts& parts, ModelMemory& memory);
std::unique_ptr<BurstRunner> make_burst_runner(MmuParts& parts, AccessLog& memory);

}  // namespace mmusim::detail
