#include <cosim/mmu/shape.h>

#include <mmusim/platform/machine_config.h>

namespace mmusim::cosim {

MmuShape MmuShape::of(const Settings& settings) {
  const MachineConfig machine = settings.build();
  constexpr std::array formats{"sv32", "sv39", "sv48", "sv57"};
  const auto* const format = std::find(formats.begin(), formats.end(), machine.mmu.paging.format);
  if (format == formats.end()) throw InputError("paging.format: the checker knows sv32, sv39, sv48 or sv57.");
  const std::map<UsageMode, check::UsageScheme> schemes{{UsageMode::hardware, check::UsageScheme::update},
                                                        {UsageMode::fault, check::UsageScheme::fault},
                                                        {UsageMode::none, check::UsageScheme::ignore}};
  const auto scheme = schemes.find(machine.mmu.paging.usage);
  if (scheme == schemes.end()) throw InputError("paging.ad_update: the checker knows hardware, fault or none.");

  MmuShape shape;
  shape.levels = 2 + static_cast<unsigned>(format - formats.begin());
  shape.features.is_rv32 = shape.levels == 2;
  shape.features.usage = scheme->second;
  shape.entries = machine.mmu.tlb[TlbLevel::first].array.entries;
  shape.asid_bits = std::min(machine.mmu.tlb.asid_bits, shape.features.is_rv32 ? 9U : 16U);
  shape.features.physical_bits = shape.features.is_rv32 ? 34 : 56;
  constexpr std::array host_formats{"sv39x4", "sv48x4", "sv57x4"};
  const auto* const host = std::find(host_formats.begin(), host_formats.end(), machine.host.tables.format);
  if (machine.host.exists() && (host == host_formats.end() || shape.features.is_rv32))
    throw InputError("host.format: the checker knows sv39x4, sv48x4 or sv57x4, under a guest of 64 bits.");
  shape.host_levels = machine.host.exists() ? 3 + static_cast<unsigned>(host - host_formats.begin()) : shape.levels;
  return shape;
}

OwnModule own_mmu(const Settings& settings, const MmuShape& shape) {
  const MmuConfig mmu = settings.build().mmu;
  const ArrayConfig& array = mmu.tlb[TlbLevel::first].array;
  if (array.entries == 0) throw InputError("tlb.entries: an MMU needs at least one.");
  const unsigned configured = mmu.walker.cache_entries.empty() ? 0 : mmu.walker.cache_entries.back();
  const unsigned cached = configured > 0 || settings.is_given("walker.cache_entries") ? configured : 4;
  return {"mmusim_mmu",
          {{"LEVELS", std::to_string(shape.levels)},
           {"HOST_LEVELS", std::to_string(shape.host_levels)},
           {"SVPBMT", shape.features.svpbmt ? "1" : "0"},
           {"ENTRIES", std::to_string(array.entries)},
           {"ASID_BITS", std::to_string(std::max(shape.asid_bits, 1U))},
           {"POLICY", std::to_string(raw(array.policy))},
           {"PREFER_INVALID", array.prefer_invalid ? "1" : "0"},
           {"AD_UPDATE", std::to_string(raw(shape.features.usage))},
           {"WALK_CACHE_ENTRIES", std::to_string(cached)}}};
}

}  // namespace mmusim::cosim
