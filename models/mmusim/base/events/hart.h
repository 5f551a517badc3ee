// What a CPU that executes instructions reports besides.
#pragma once

#include <mmusim/base/events/channel.h>
#include <mmusim/base/translation.h>

#include <functional>

namespace mmusim {

struct Batch;

namespace check {
struct Request;
}  // namespace check

namespace riscv {
struct Satp;
struct TakenTrap;
}  // namespace riscv

namespace event {

/// The MMU has answered a hart, or is sure to answer so. Listening makes the hart slower, and changes no result.
struct HartTranslated {
  const check::Request& request;
  std::optional<PhysicalAddress> physical;  ///< Nothing for a page fault.
  u64 pc;
};

struct HartWroteSatp {
  const riscv::Satp& satp;
};

/// These references are about to go through the MMU, or one that could fault has gone, and perhaps faulted.
struct HartReferences {
  const Batch& batch;
  const riscv::Satp& satp;
  Origin origin;
  const std::function<u64(PhysicalAddress)>& read_entry;  ///< From RAM, unseen by the machine.
};

struct HartTrapped {
  Interval time;
  const riscv::TakenTrap& trap;
};

/// It has run `slti x0, x0, number`.
struct HartMarked {
  u64 number;
  Span<u64> arguments;  ///< a0 to a7. As in semihosting, a listener may answer in them.
};

}  // namespace event

namespace detail {
using HartChannels =
    Channels<event::HartTranslated, event::HartWroteSatp, event::HartReferences, event::HartTrapped, event::HartMarked>;
}  // namespace detail
}  // namespace mmusim
