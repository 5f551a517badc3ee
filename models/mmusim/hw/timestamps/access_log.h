// Function first: stands between the MMU and memory, lets accesses take effect in no time, and notes what they touched.
#pragma once

#include <mmusim/hw/cache/hierarchy.h>
#include <mmusim/hw/memory/direct_memory.h>
#include <mmusim/regs/initiator.h>

#include <mmusim/hw/memory/direct_tables.h>
#include <mmusim/hw/time.h>
#include <mmusim/paging/walk.h>
#include <mmusim/trace/record.h>
#include <tlm_utils/passthrough_target_socket.h>

#include <algorithm>

namespace mmusim::detail {

/// One line of memory, or where there are no caches one transaction.
struct Touch {
  /// A reference's touches come in this order. Write-backs follow whatever has caused them.
  /// A TLB prefetch is a `walk_ahead`, whose address is the virtual page, and then a `read_ahead` for each entry.
  /// A `pause` is an external MMU's own time, and its address is that many cycles.
  enum class Role : u8 {
    pause,
    walk_ahead,
    read_ahead,
    table_read,
    table_update,
    data,
    more_data,
    prefetch,
    write_back,
    end
  };

  PhysicalAddress address;
  u16 bytes = 0;
  u8 repeats = 0;  ///< For a fetch: how many of the next fetches are hits in the same line, and have no touch.
  Role role = Role::end;
  MemoryLevel level = MemoryLevel::memory;  ///< Where it was found.
  u8 was_snooped : 1;
  u8 stage : 2;                 ///< See `EntryRead::stage`.
  mutable u16 answered_in = 0;  ///< Timing notes here what RAM has taken, from when the bus was free.
};

/// While it is closed, as when the OS runs, payloads pass through with their time.
class AccessLog final : public sc_core::sc_module, public DirectTables {
 public:
  tlm_utils::passthrough_target_socket<AccessLog> from_mmu{"from_mmu"};
  Initiator memory{"memory"};

  /// `caches` may be null.
  AccessLog(const sc_core::sc_module_name& name, CacheHierarchy* caches, DirectMemory& direct);

  /// For a model that times only the first of the fetches from one line. See `Touch::repeats`.
  void fold_repeated_fetches() { folds_fetches_ = caches_ != nullptr && caches_->is_split(); }

  void open() {
    is_open_ = true;
    next_ = touches_.data();
  }

  /// It goes before all touches since `open`.
  void note_pause(Cycles length) {
    append({PhysicalAddress{length.value}, 0, 0, Touch::Role::pause, {}, 0, 0});
    std::rotate(touches_.data(), next_ - 1, next_);
  }

  /// The touches since `open`, up to one whose role is `end`.
  const Touch* close() {
    is_open_ = false;
    append({});
    return touches_.data();
  }

  // As the MMU's memory. See hw/mmu/core.h.
  static constexpr bool keeps_time = false;
  bool read(const Step& step, u64& word, EntryRead& read, Time& /*time*/) {
    if (!peek(step, word)) return false;
    note_read(step.address, step.bytes, read);
    return true;
  }
  bool update(const Step& step, u64& seen, Time& time);
  void access(const Access& access, PhysicalAddress address, unsigned bytes, Time& /*time*/) {
    note_data(access, address, bytes);
  }
  static std::optional<BulkTerms> bulk_terms(Cycles /*now*/) { return BulkTerms{{}, Reference::max_size}; }
  void access_in_bulk(Span<const Reference> references, const PhysicalAddress* physical);

 private:
  void transport(tlm::tlm_generic_payload& payload, sc_core::sc_time& delay);
  unsigned debug(tlm::tlm_generic_payload& payload) { return memory->transport_dbg(payload); }
  void note_read(PhysicalAddress address, unsigned bytes, EntryRead& read);
  void note_data(const Access& access, PhysicalAddress address, unsigned bytes);
  MemoryLevel note_entry(Touch::Role role, PhysicalAddress address, unsigned bytes);
  MemoryLevel note(Touch::Role role, AccessKind kind, PhysicalAddress address, unsigned bytes);
  void append_line(Touch::Role role, u64 line, MemoryLevel level = MemoryLevel::memory);

  [[gnu::noinline]] void grow();

  void append(const Touch& touch) {
    if (next_ == end_) grow();
    *next_++ = touch;
  }

  CacheHierarchy* caches_;
  DirectMemory& direct_;
  PageSize line_size_;
  bool folds_fetches_ = false;
  bool is_open_ = false;
  std::vector<Touch> touches_ = std::vector<Touch>(1024);
  Touch* next_ = touches_.data();
  Touch* end_ = next_ + touches_.size();
};

}  // namespace mmusim::detail
