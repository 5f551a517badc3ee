// A TLB design, built and held to the machine by what its ports tell of it.
#pragma once

#include <cosim/cosimulation.h>
#include <cosim/tlb/parameters.h>

namespace mmusim::cosim {

struct TlbDesign {
  RtlModel model;
  TlbParameters parameters;
  TlbHabits habits;
};

const PortList& tlb_ports();

/// Says how the ports of a user's design are bound, and sets the keys that follow. Throws an InputError.
TlbDesign build_tlb(const CosimOptions& options, Settings& settings);

}  // namespace mmusim::cosim
