// What the mechanisms that are modelled on Linux's ask of the rest of the machine.
#include <mmusim/platform/checks/checks.h>

namespace mmusim {

void check_linux(const MachineConfig& config, const Geometry& geometry) {
  const OsConfig& os = config.os;
  const u64 page = geometry.page_size.bytes();
  const bool has_buddy = os.frame_allocator == FrameAllocator::buddy;

  const std::initializer_list<std::pair<bool, const char*>> by_pages{
      {os.has_zero_page, "os.zero_page"},       {os.page_cache.fault_around > 1, "os.fault_around"},
      {config.cpu.follows.hints, "os.madvise"}, {os.huge.folio_bytes > page, "os.folio_size"},
      {os.fork != ForkKind::lazy, "os.fork"},   {os.page_cache.is_warm, "os.warm_cache"},
      {has_buddy, "os.frame_allocator"}};
  for (const auto& [is_on, key] : by_pages) {
    require(!is_on || !geometry.traits.segment_size,
            "{}: this works on pages, and the {} format has segments. Leave the key out.", key,
            config.mmu.paging.format);
    require(!is_on || find_policy(os.policy.name).input != PolicyInput::future,
            "{}: opt is the optimum for plain demand paging alone. Choose another os.policy, or the textbook preset.",
            key);
  }
  for (const auto& [bytes, key] :
       {std::pair{os.huge.folio_bytes, "os.folio_size"}, {os.page_cache.folio_bytes, "os.file_folio_size"}})
    require(bytes == 0 || is_power_of_two(bytes), "{}: {} is not a power of two.", key, bytes);
  require(is_power_of_two(os.page_cache.fault_around), "os.fault_around: {} is not a power of two.",
          os.page_cache.fault_around);
  require(!os.has_zero_page || os.frames >= 2, "os.zero_page: it takes a frame for good. Raise os.frames.");
  require(!os.huge.collapses || os.huge.mode == HugeMode::always || os.huge.mode == HugeMode::madvise ||
              os.huge.mode == HugeMode::never,
          "os.collapse: with os.huge_pages=promote, faults do that work. Set it to false.");
  require(has_buddy || os.fragmentation == 0, "os.fragmentation: only os.frame_allocator=buddy starts fragmented.");
  require(!os.isolates_tables || !os.software_refill || os.tlb.asid_bits > 0,
          "os.isolation: with no ASIDs, each software refill would flush its own entry. Raise tlb.asid_bits.");
  require(os.paging.usage != UsageMode::tlb || !(os.flush.batches || os.isolates_tables),
          "paging.ad_update: with tlb, the OS must see each entry go. Turn off os.batch_flushes and os.isolation.");
}

}  // namespace mmusim
