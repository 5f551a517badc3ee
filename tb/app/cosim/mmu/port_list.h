// The ports that an MMU's wrapper may have. docs/mmu-ports.md describes them.
#pragma once

#include <cosim/mmu/shape.h>

namespace mmusim::cosim {

/// What a design must have depends on what it has.
PortList mmu_ports(const Ports& ports, const MmuShape& shape);

/// Completes a shape that the machine has begun. Its widths can only shrink.
void learn_from_ports(MmuShape& shape, const Ports& ports);

}  // namespace mmusim::cosim
