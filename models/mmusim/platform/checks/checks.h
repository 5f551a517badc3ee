// The checks that refuse a machine which cannot be built. Each throws an InputError that names a key.
#pragma once

#include <mmusim/base/error.h>
#include <mmusim/base/units.h>
#include <mmusim/os/memory/layout.h>
#include <mmusim/platform/machine_config.h>

#include <fmt/format.h>

namespace mmusim {

template <class... Arguments>
void require(bool holds, fmt::format_string<Arguments...> message, Arguments&&... arguments) {
  if (!holds) throw InputError(fmt::format(message, std::forward<Arguments>(arguments)...));
}

/// All of the others.
void check_machine(const MachineConfig& config, const Geometry& geometry, const Automatic& automatic);

void check_paging(const MachineConfig& config, const Geometry& geometry);
void check_segments(const MachineConfig& config, const Geometry& geometry);
void check_tlb(const MachineConfig& config);
void check_core(const MachineConfig& config);
void check_miss_handling(const MachineConfig& config);
void check_caches(const MachineConfig& config);
void check_huge_pages(const MachineConfig& config, const Geometry& geometry);
void check_memory(const MachineConfig& config, const Geometry& geometry, const Automatic& automatic);
void check_pressure(const MachineConfig& config);
void check_linux(const MachineConfig& config, const Geometry& geometry);
void check_devices(const MachineConfig& config);
void check_cores(const MachineConfig& config, const Geometry& geometry);
void check_coalescing(const MachineConfig& config, const Geometry& geometry);
void check_host(const MachineConfig& config, const Geometry& geometry);

}  // namespace mmusim
