// A process, as the OS keeps it.
#pragma once

#include <mmusim/os/vm/address_space.h>

namespace mmusim {

enum class ProcessState : u8 { unborn, ready, awaits_frame, awaits_page, awaits_turn, ended };

enum class Ending : u8 { exited, stopped, illegal_access };
inline constexpr std::array ending_names{"exited", "stopped", "illegal_access"};

struct ProcessReport {
  Ending ending = Ending::stopped;
  std::string detail;
};

struct Process {
  ProcessId id{};
  ProcessState state = ProcessState::unborn;
  AddressSpace space;

  /// A fault that could not be resolved at once. It is taken up again when the process next runs.
  std::optional<Access> fault;
  /// The page of the last fault, pinned until the access that needed it has completed.
  Page* held = nullptr;
  Miss remedy = Miss::none;
  u64 progress = 0;  ///< As of its last trap.

  u64* page_faults = nullptr;
};

}  // namespace mmusim
