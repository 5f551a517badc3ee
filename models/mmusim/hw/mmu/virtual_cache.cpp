#include <mmusim/hw/mmu/virtual_cache.h>

namespace mmusim {

VirtualCache::VirtualCache(const CacheConfig& config, Initiator& memory, Stats& stats)
    : line_size_(config.line_size()),
      ways_(config.levels[0].ways),
      latency_(config.levels[0].latency),
      memory_(memory),
      lines_(config.levels[0].bytes / config.line_bytes),
      unused_line_(config.line_bytes),
      hits_(stats.counter("cache.l1.hits")),
      misses_(stats.counter("cache.l1.misses")),
      flushed_(stats.counter("cache.l1.lines_flushed")),
      synonyms_(stats.counter("cache.l1.synonyms")) {}

VirtualCache::Line* VirtualCache::line_at(VirtualAddress address, Asid asid) {
  for (Line& line : set_of(address)) {
    if (line.valid && line.address == address && (line.translation.is_global() || line.translation.asid == asid))
      return &line;
  }
  return nullptr;
}

std::optional<Translation> VirtualCache::find(const Access& access, unsigned bytes, Asid asid,
                                              PermissionControls controls) {
  std::optional<Translation> found;
  for (u64 done = 0; done < bytes; done += line_size_.room(access.address + done)) {
    const Line* const line = line_at(line_size_.base(access.address + done), asid);
    if (line == nullptr) return std::nullopt;
    found = line->translation;
    if (!is_ready_for(found->flags, access, controls)) return std::nullopt;
  }
  return found;
}

void VirtualCache::use(const Access& access, unsigned bytes, const Translation& translation, Asid asid,
                       Timeline& time) {
  for (u64 done = 0; done < bytes; done += line_size_.room(access.address + done)) {
    const VirtualAddress address = line_size_.base(access.address + done);
    Line* line = line_at(address, asid);
    time.pass(latency_);
    if (line != nullptr && line->translation.physical(address) != translation.physical(address)) {
      evict(*std::exchange(line, nullptr), time);
    }
    ++(line != nullptr ? hits_ : misses_);
    if (line == nullptr) line = &bring_in(address, translation, time);
    line->translation = translation;
    line->dirty |= access.is_store();
    line->last_use = ++clock_;
  }
}

VirtualCache::Line& VirtualCache::bring_in(VirtualAddress address, const Translation& translation, Timeline& time) {
  // Two virtual names for one line could hold different data, so only one may be here.
  if (const auto synonym = by_physical_.find(translation.physical(address).value); synonym != by_physical_.end()) {
    ++synonyms_;
    evict(*synonym->second, time);
  }
  const Span<Line> set = set_of(address);
  Line& line =
      *std::min_element(set.begin(), set.end(), [](const Line& a, const Line& b) { return a.last_use < b.last_use; });
  if (line.valid) evict(line, time);
  cross(translation.physical(address), AccessKind::load, time);
  by_physical_[translation.physical(address).value] = &line;
  return line = {true, false, address, translation};
}

void VirtualCache::evict(Line& line, Timeline& time) {
  const PhysicalAddress physical = line.translation.physical(line.address);
  by_physical_.erase(physical.value);
  if (std::exchange(line, {}).dirty) cross(physical, AccessKind::store, time);
}

void VirtualCache::cross(PhysicalAddress line, AccessKind kind, const Timeline& time) {
  AccessInfo info;
  info.kind = kind;
  memory_.send({tlm::TLM_IGNORE_COMMAND, line.value, unused_line_}, time, &info);
}

void VirtualCache::flush(const Invalidation& which, PageSize page_size, Timeline& time) {
  time.pass(
      Cycles{which.address ? std::min<u64>(page_size.bytes() >> line_size_.shift(), lines_.size()) : lines_.size()});
  for (Line& line : lines_) {
    const Translation& page = line.translation;
    if (!line.valid || !which.covers_range(page.page, page.size) || !which.covers_owner(page.asid, page.is_global()))
      continue;
    ++flushed_;
    evict(line, time);
  }
}

}  // namespace mmusim
