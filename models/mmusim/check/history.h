// What an MMU may still remember: values that entries and registers have held, and the fences that have come since.
#pragma once

#include <mmusim/check/recent_map.h>
#include <mmusim/check/request.h>
#include <mmusim/check/tables.h>
#include <mmusim/riscv/pmp.h>

#include <array>
#include <vector>

namespace mmusim::check {

/// It is counted in fences and resets. A value outlives one if it was still held when that had been given.
using Moment = u64;
inline constexpr Moment latest_moment = ~Moment{0};

template <class Value>
struct Held {
  Value value;
  Moment until = 0;
  u64 read = 0;  ///< For an entry's value: which of the MMU's reads last gave it, counted from 1.
};

/// The translations that one kind of fence applies to.
struct FenceScope {
  Fence::Kind kind = Fence::Kind::sfence;
  Asid vmid{};                ///< For a guest's own stage.
  std::optional<Asid> owner;  ///< The ASID, or in the second stage the VMID. A global mapping has none.
};

class History {
 public:
  /// An entry is forgotten once so many others have been used since, and a value once its entry has had so many more.
  static constexpr std::size_t most_entries = bit(18);
  static constexpr std::size_t most_values = 64;

  explicit History(const Features& features) : features_(features) {}

  Moment now() const { return now_; }
  /// For harts that count each other's fences too, so that their moments can be compared.
  void catch_up(Moment now) { now_ = now; }
  u64 reads() const { return reads_; }
  void note_value(PhysicalAddress entry, Word word) { note(entry, word, now_); }
  void note_value(PhysicalAddress entry, Word word, Moment until) { note(entry, word, until); }
  /// The same for a value that the MMU has read or written.
  void note_read(PhysicalAddress entry, Word word) { note_read(entry, word, now_); }
  void note_read(PhysicalAddress entry, Word word, Moment until) { note(entry, word, until).read = ++reads_; }
  void note_space(const Space& space);
  void note_pmp(const riscv::Pmp& pmp);
  void note_fence(const Fence& fence);
  void note_reset();

  // Each has its latest last.
  Span<const Held<Word>> values_of(PhysicalAddress entry) const;
  Span<const Held<riscv::Pmp>> protections() const { return protections_; }
  /// The host's and the guests', in no order.
  std::vector<Held<Space>> spaces() const;

  // Of the fences up to `limit`:

  /// The last that covers every level of a walk.
  Moment last_wide_fence(const FenceScope& scope, Moment limit) const;
  /// The last that names an address within one entry's span.
  Moment last_address_fence(const FenceScope& scope, u64 address, unsigned level, Moment limit) const;
  Moment last_reset() const { return reset_; }
  bool has_forgotten_entries() const { return values_.has_overflowed(); }

 private:
  /// The latest first. A request that is older than all of them is taken to have met none.
  using Moments = std::array<Moment, 4>;
  static constexpr unsigned no_level = 7;

  /// Most entries only ever have one, which then needs no allocation.
  struct Values {
    std::optional<Held<Word>> only;
    std::vector<Held<Word>> several;
  };

  Held<Word>& note(PhysicalAddress entry, Word word, Moment until);
  WideKey key_of(const FenceScope& scope, u64 address, unsigned level) const;
  Moment last_fence(const FenceScope& scope, u64 address, unsigned level, Moment limit) const;
  void leave(std::optional<Space>& space);

  Features features_;
  Moment now_ = 0;
  Moment reset_ = 0;
  u64 reads_ = 0;
  RecentMap<u64, Values> values_{most_entries};
  std::array<std::optional<Space>, 2> current_;  ///< The host's, and the guest's.
  RecentMap<WideKey, Held<Space>> spaces_{bit(10)};
  std::vector<Held<riscv::Pmp>> protections_;
  RecentMap<WideKey, Moments> wide_fences_{bit(16)};
  RecentMap<WideKey, Moments> address_fences_{most_entries};
};

}  // namespace mmusim::check
