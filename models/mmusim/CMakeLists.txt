# The library's layers. Each depends only on those above it, and os never on hw.
mmusim_part(base)
mmusim_part(trace PUBLIC mmusim::base
  PRIVATE ZLIB::ZLIB LibLZMA::LibLZMA PkgConfig::MmusimZstd BZip2::BZip2 PkgConfig::MmusimLz4 Iconv::Iconv
    PkgConfig::MmusimMinizip Threads::Threads)
mmusim_part(tlb PUBLIC mmusim::trace)
mmusim_part(paging PUBLIC mmusim::tlb)
mmusim_part(policy PUBLIC mmusim::base)
mmusim_part(riscv PUBLIC mmusim::trace)
mmusim_part(check PUBLIC mmusim::riscv)
mmusim_part(analysis PUBLIC mmusim::trace mmusim::policy)
mmusim_part(regs PUBLIC mmusim::trace mmusim::systemc)
mmusim_part(hw PUBLIC mmusim::regs mmusim::paging mmusim::check)
# Alone, the engine compiles beside the rest, and its inlining does not depend on its neighbours.
set_source_files_properties(hw/mmu/bursts.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
mmusim_part(os PUBLIC mmusim::regs mmusim::paging mmusim::policy)
mmusim_part(observe PUBLIC mmusim::paging mmusim::check mmusim::analysis PRIVATE nlohmann_json::nlohmann_json)
mmusim_part(platform PUBLIC mmusim::riscv mmusim::hw mmusim::os mmusim::observe nlohmann_json::nlohmann_json PRIVATE tomlplusplus::tomlplusplus)

file(GLOB presets CONFIGURE_DEPENDS platform/presets/*.toml)
mmusim_embed(mmusim_platform preset_files ${presets})
mmusim_embed(mmusim_platform os_preset_files ${CMAKE_CURRENT_SOURCE_DIR}/platform/presets/os/linux.toml)
