// Whoever conducts a run, as the CPU sees them.
#pragma once

#include <mmusim/base/types.h>

#include <exception>
#include <optional>

namespace mmusim {

/// It hears from the CPU between references.
class CpuMonitor {
 public:
  struct Orders {
    u64 next_milestone;  ///< Call again when this many references have been issued.
    bool stop = false;   ///< Issue no more, and halt when those in flight are done.
    bool plain = false;  ///< Use no bursts until then.
  };

  virtual ~CpuMonitor() = default;
  virtual Orders reached(u64 issued) = 0;
  /// From now on the CPU works for this process, or for none.
  virtual void switched(std::optional<ProcessId> process) = 0;
  virtual void batch_loaded() = 0;
  /// Among several cores: what follows is this one's.
  virtual void turn_taken(CoreId /*core*/) {}
  /// The last call. `error` is null unless the run failed.
  virtual void halted(std::exception_ptr error) = 0;
};

}  // namespace mmusim
