// One array of TLB entries, as the MMU sees it. The C++ model implements this, and so can RTL.
#pragma once

#include <mmusim/base/translation.h>

#include <array>

namespace mmusim {

/// The built-in policies. `register_tlb_policy` gives further values.
enum class TlbPolicy : u8 { lru, fifo, random, plru, bit_plru };
inline constexpr std::array tlb_policy_names{"lru", "fifo", "random", "plru", "bit_plru"};

struct ArrayConfig {
  unsigned entries = 64;
  unsigned ways = 64;     ///< Divides `entries`.
  unsigned subpages = 1;  ///< Consecutive pages under one tag; a power of two.
  TlbPolicy policy = TlbPolicy::lru;
  bool prefer_invalid = true;
  u16 lfsr_seed = 0xace1;  ///< Not zero.
  bool coalesces = false;  ///< The sub-pages of an entry are one `Translation::run`, and come and go together.
  u32 vmid_mask = 0;       ///< The bits of an ASID that name a guest, and so must match for a global entry too.
};

/// The LFSR's first state for a run's seed. Seed 1 gives the default.
constexpr u16 lfsr_seed_for(u64 seed) { return static_cast<u16>(1 + (0xace0 + (seed - 1) % 0xffff * 40507) % 0xffff); }

struct TlbHit {
  Translation translation;
  unsigned index = 0;
};

/// Where several entries match, the lowest index answers. Wired entries change only by `write`.
class TlbArray {
 public:
  virtual ~TlbArray() = default;

  /// Counts as a use of the entry, which `probe` does not.
  virtual std::optional<TlbHit> lookup(VirtualAddress address, Asid asid) = 0;
  virtual std::optional<TlbHit> probe(VirtualAddress address, Asid asid) = 0;

  /// Replaces the policy's victim and returns its index. Does nothing if every entry is wired.
  virtual std::optional<unsigned> fill(const Translation& translation) = 0;
  /// Rewrites the frame and flags of the entry that answers for this page, if it has this size.
  virtual void update(const Translation& translation) = 0;
  virtual void invalidate(const Invalidation& which) = 0;

  virtual std::optional<Translation> read(unsigned index, unsigned subpage) = 0;
  /// With no translation, empties the entry.
  virtual void write(unsigned index, const std::optional<Translation>& translation) = 0;
  /// Wires the entries below `count`, and starts replacement afresh.
  virtual void set_wired(unsigned count) = 0;
  /// The entry that a fill of this page would replace, if the array can tell.
  virtual std::optional<unsigned> victim_for(VirtualAddress /*page*/, PageSize /*size*/) { return std::nullopt; }
};

}  // namespace mmusim
