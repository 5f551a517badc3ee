// What every hardware module is built with, and the kinds of wire between them.
#pragma once

#include <mmusim/base/stats.h>
#include <mmusim/regs/timeline.h>

namespace mmusim {

/// The surroundings that the modules of one machine share. `stats` must outlive them.
struct ModuleContext {
  Clock clock;
  Stats& stats;
};

/// Level-triggered. A device raises it from its own process, and lowers it when a driver writes a register.
using InterruptLine = sc_core::sc_signal<bool, sc_core::SC_MANY_WRITERS>;

template <class Interface>
using OptionalPort = sc_core::sc_port<Interface, 1, sc_core::SC_ZERO_OR_MORE_BOUND>;

}  // namespace mmusim
