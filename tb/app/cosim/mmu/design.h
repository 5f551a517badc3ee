// An MMU design, built and held to the machine by what its ports tell of it.
#pragma once

#include <cosim/cosimulation.h>
#include <cosim/mmu/shape.h>

namespace mmusim::cosim {

struct MmuDesign {
  RtlModel model;
  MmuShape shape;
};

/// Says how the ports of a user's design are bound, and sets the keys that follow. Throws an InputError.
MmuDesign build_mmu(const CosimOptions& options, Settings& settings);

}  // namespace mmusim::cosim
