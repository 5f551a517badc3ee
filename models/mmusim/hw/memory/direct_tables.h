// What the MMU's memories that send no payloads have in common: table entries, straight from RAM. See hw/mmu/core.h.
#pragma once

#include <mmusim/base/hashing.h>
#include <mmusim/hw/memory/direct_memory.h>
#include <mmusim/paging/walk.h>

namespace mmusim::detail {

/// How such a memory takes a run of TLB hits at once, where it need not see when each is made.
struct BulkTerms {
  Cycles each;
  unsigned widest = 0;  ///< In bytes. A wider access goes alone.
};

class DirectTables {
 public:
  static constexpr bool reports_steps = false;

  explicit DirectTables(const DirectMemory& direct) : ram_(direct) {}

  bool holds(const Step& step) const { return ram_.holds(step.address, step.bytes); }

  bool peek(const Step& step, u64& word) {
    const Window& window = window_for(step.address);
    const u64 offset = step.address - window.start;
    if (rarely(offset > span - sizeof word)) {
      const std::optional<u64> found = peek_elsewhere(step.address, step.bytes);
      word = found.value_or(0);
      return found.has_value();
    }
    std::memcpy(&word, window.bytes + offset, sizeof word);
    if (step.bytes != sizeof word) word &= bit(8U * step.bytes) - 1;
    return true;
  }

 private:
  static constexpr u64 span = SparseBytes::chunk_bytes;

  /// Onto a chunk of RAM that has been read lately.
  struct Window {
    PhysicalAddress start{bit(63)};  ///< At first, where no RAM is.
    const u8* bytes = nullptr;
  };

  /// A guest's tables and its host's lie a power of two apart.
  Window& window_for(PhysicalAddress address) { return windows_[fibonacci_hash(address.value / span, 10)]; }

  [[gnu::noinline]] std::optional<u64> peek_elsewhere(PhysicalAddress address, unsigned bytes) {
    if (!ram_.holds(address, bytes)) return std::nullopt;
    const u64 offset = address - ram_.base();
    const Window window{address - offset % span, ram_.contents().find(offset)};
    if (window.bytes != nullptr && ram_.holds(window.start, span)) window_for(address) = window;
    return ram_.contents().read_word(offset, bytes);
  }

  const DirectMemory& ram_;
  std::array<Window, 1024> windows_;
};

}  // namespace mmusim::detail
