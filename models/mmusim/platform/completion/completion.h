// The steps that work out automatic keys, and pass shared facts to each part that needs them. They take any values,
// and leave it to platform/checks/ to refuse those that cannot be built.
#pragma once

#include <mmusim/platform/machine_config.h>

namespace mmusim {

// mmu.cpp
void complete_paging(MachineConfig& config, const Geometry& geometry, const Automatic& automatic);
void complete_tlb(MachineConfig& config, const Automatic& automatic);
void complete_miss_handling(MachineConfig& config, const Automatic& automatic);
void complete_host(MachineConfig& config, const Geometry& geometry, const Automatic& automatic);

// memory.cpp
void complete_memory(MachineConfig& config, const Geometry& geometry, const Automatic& automatic);
void complete_os(MachineConfig& config, const Geometry& geometry, const Automatic& automatic);
/// Where everything lies in physical memory. Throws an InputError if it does not fit.
void lay_out_memory(MachineConfig& config, const Geometry& geometry);

/// The most frames that the second stage lets a guest have.
u64 most_guest_frames(const MachineConfig& config, const Geometry& geometry);
/// What compressed swap takes of RAM.
u64 set_aside_for_swap(const MachineConfig& config);

}  // namespace mmusim
