// A first-level cache ahead of the TLB, addressed by ASID and virtual address. Each line keeps its translation, so a
// hit needs none, and every invalidation must flush lines.
#pragma once

#include <mmusim/hw/cache/config.h>
#include <mmusim/hw/wiring.h>
#include <mmusim/regs/initiator.h>

#include <unordered_map>

namespace mmusim {

class VirtualCache {
 public:
  /// Fills and write-backs go to `memory`, for their time alone.
  VirtualCache(const CacheConfig& config, Initiator& memory, Stats& stats);

  /// The translation, if every line of the access is here and lets it go ahead as it is.
  std::optional<Translation> find(const Access& access, unsigned bytes, Asid asid, PermissionControls controls);
  /// Uses the lines of an access that has been translated, bringing in those that are missing.
  void use(const Access& access, unsigned bytes, const Translation& translation, Asid asid, Timeline& time);
  /// Takes a cycle for each line that it must look at, and the time of the write-backs.
  void flush(const Invalidation& which, PageSize page_size, Timeline& time);

 private:
  struct Line {
    bool valid = false;
    bool dirty = false;
    VirtualAddress address;
    Translation translation;
    u64 last_use = 0;
  };

  Span<Line> set_of(VirtualAddress address) {
    return {&lines_[raw(line_size_.number(address)) % (lines_.size() / ways_) * ways_], ways_};
  }
  Line* line_at(VirtualAddress address, Asid asid);
  Line& bring_in(VirtualAddress address, const Translation& translation, Timeline& time);
  void evict(Line& line, Timeline& time);
  void cross(PhysicalAddress line, AccessKind kind, const Timeline& time);

  PageSize line_size_;
  unsigned ways_;
  Cycles latency_;
  Initiator& memory_;
  std::vector<Line> lines_;
  std::unordered_map<u64, Line*> by_physical_;
  std::vector<u8> unused_line_;
  u64 clock_ = 0;

  u64& hits_;
  u64& misses_;
  u64& flushed_;
  u64& synonyms_;
};

}  // namespace mmusim
