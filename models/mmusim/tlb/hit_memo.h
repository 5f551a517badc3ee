// The hot loop: runs through references that are known to be plain TLB hits.
#pragma once

#include <mmusim/trace/record.h>

#include <vector>

namespace mmusim {

struct HitRun {
  std::size_t references = 0;
  std::size_t fetches = 0;

  static HitRun of(const Reference& reference) { return {1, reference.kind == AccessKind::fetch ? 1U : 0U}; }
  void operator+=(HitRun more) {
    references += more.references;
    fetches += more.fetches;
  }
};

/// What the hot loop needs to know of the MMU's state.
struct HitContext {
  Asid asid{};
  PermissionControls controls;
  Privilege privilege = Privilege::user;
};

/// Remembers, for a page and a kind of access, that the TLB would hit, permit it and have nothing to update.
/// Entry arrays tell it of every change, so it holds nothing that they would not answer.
class HitMemo {
 public:
  /// `pages` is about how many the TLB can hold.
  HitMemo(PageSize page_size, u64 pages);

  void remember(const Access& access, const Translation& translation, u64& last_use);
  void forget(VirtualAddress start, PageSize span);
  /// Forgets what was learnt under another ASID, privilege or controls.
  void enter(const HitContext& context) {
    if (context.asid != context_.asid || context.privilege != context_.privilege ||
        !(context.controls == context_.controls))
      forget_all();
    context_ = context;
  }
  [[gnu::noinline]] void forget_all();

  /// The latest time stamp, of the one clock by which all arrays order their uses.
  u64& clock() { return clock_; }

  bool knows(const Reference& reference) const {
    return slots_[index_of(reference.address.value >> page_size_.shift(), page_mask_, reference.kind)].page ==
           reference.last_byte().value >> page_size_.shift();
  }

  /// Takes the leading references, until one is unknown, crosses a page or is wider than `widest` bytes. After each it
  /// calls `goes_on(reference, physical)`.
  template <class GoesOn>
  HitRun take(Span<const Reference> references, unsigned widest, GoesOn&& goes_on) {
    const Slot* const slots = slots_.data();
    const unsigned shift = page_size_.shift();
    const u64 page_mask = page_mask_;
    u64 stamp = clock_ << 16;
    HitRun run;
    for (const Reference& reference : references) {
      const u64 address = reference.address.value;
      const u64 size = reference.size;
      const AccessKind kind = reference.kind;
      // The slot comes from the first byte and the tag from the last, so a reference that crosses a page never matches.
      const Slot& slot = slots[index_of(address >> shift, page_mask, kind)];
      if (slot.page != (address + size - 1) >> shift || size > widest) break;
      *slot.last_use = (stamp += bit(16)) + slot.entry;
      ++run.references;
      run.fetches += kind == AccessKind::fetch ? 1 : 0;
      if (!goes_on(reference, PhysicalAddress{address + slot.displacement})) break;
    }
    clock_ += run.references;
    return run;
  }

  /// The same for as long as it can. It stores the physical addresses, unless `physical` is null.
  HitRun take_all(Span<const Reference> references, unsigned widest, PhysicalAddress* physical);

 private:
  struct alignas(32) Slot {
    u64 page = ~u64{0};
    u64* last_use = nullptr;
    u64 displacement = 0;
    u64 entry = 0;  ///< Its number, which a use has below its stamp.
  };
  static constexpr std::size_t slots_per_page = 4;  ///< One for each kind, and one spare to make the index a shift.

  static u64 index_of(u64 page, u64 page_mask, AccessKind kind) {
    return (page & page_mask) * slots_per_page + raw(kind);
  }

  PageSize page_size_;
  u64 page_mask_;
  HitContext context_;
  u64 clock_ = 0;
  std::vector<Slot> slots_;
  std::vector<u32> filled_;  ///< Slots written since `forget_all`, while they are fewer than all.
};

}  // namespace mmusim
