// The steps that work out automatic keys and refuse what cannot be built. Each throws an InputError that names a key.
#pragma once

#include <mmusim/base/error.h>
#include <mmusim/base/units.h>
#include <mmusim/os/memory/layout.h>
#include <mmusim/platform/machine_config.h>

#include <fmt/format.h>

namespace mmusim {

using Automatic = std::set<std::string>;

template <class... Arguments>
void require(bool holds, fmt::format_string<Arguments...> message, Arguments&&... arguments) {
  if (!holds) throw InputError(fmt::format(message, std::forward<Arguments>(arguments)...));
}

void complete_core(MachineConfig& config, const Automatic& automatic);
void complete_dram(DramConfig& dram);
void complete_tlb(MachineConfig& config, const Automatic& automatic);
void complete_miss_handling(MachineConfig& config);
void complete_coalescing(const MachineConfig& config, const Geometry& geometry);
void complete_caches(MachineConfig& config);

void complete_paging(MachineConfig& config, const Geometry& geometry, const Automatic& automatic);
void complete_segments(MachineConfig& config, const Geometry& geometry);

void complete_huge_pages(MachineConfig& config, const Geometry& geometry, const Automatic& automatic);
void complete_memory(MachineConfig& config, const Geometry& geometry, const Automatic& automatic);
void complete_watermarks(OsConfig& os, const Automatic& automatic);
void complete_pressure(MachineConfig& config);
void complete_cores(MachineConfig& config, const Geometry& geometry);
/// The most frames that the second stage lets a guest have.
u64 most_guest_frames(const MachineConfig& config, const Geometry& geometry);
void complete_host(MachineConfig& config, const Geometry& geometry, const Automatic& automatic);
void complete_linux(MachineConfig& config, const Geometry& geometry);

}  // namespace mmusim
