// Recent answers that the specification's walk has confirmed. One stays right while the entries that it read stay as
// they were.
#pragma once

#include <mmusim/base/sparse_bytes.h>
#include <mmusim/check/checker.h>

#include <algorithm>
#include <cstring>

namespace mmusim::detail {

class ConfirmedWalks {
 public:
  ConfirmedWalks(const SparseBytes& ram, PhysicalAddress base) : ram_(ram), base_(base) {}

  bool confirm(const check::Request& request, PhysicalAddress answer) const {
    const Confirmed& known = walks_[slot_of(request)];
    if (known.key != key_of(request) || known.root != request.space.satp.root ||
        known.shift != answer.value - request.access.address.value)
      return false;
    return std::all_of(known.entries.begin(), known.entries.begin() + known.length, [](const Entry& entry) {
      return std::memcmp(entry.bytes, &entry.word, sizeof entry.word) == 0;
    });
  }

  /// Whether a hart may use this answer again without asking, until it runs anew or this is false for another. That is
  /// so while it cannot store, unasked, to a table that any such answer rests on.
  bool stands(const check::Request& request, PhysicalAddress answer) {
    bool is_safe = confirm(request, answer);
    if (request.access.is_store()) uses_[place_of(answer)].stored_in = round_;
    is_safe = is_safe && !uses_[place_of(answer)].clashes(round_);
    const Confirmed& known = walks_[slot_of(request)];
    for (const Entry& entry : Span<const Entry>(known.entries).first(known.length)) {
      uses_[entry.place].walked_in = round_;
      is_safe = is_safe && !uses_[entry.place].clashes(round_);
    }
    round_ += is_safe ? 0 : 1;
    return is_safe;
  }

  /// `path` must have led to the answer.
  void add(const check::Request& request, PhysicalAddress answer, Span<const check::Step> path) {
    Confirmed& known = walks_[slot_of(request)];
    known = {key_of(request), request.space.satp.root, answer.value - request.access.address.value};
    for (const check::Step& entry : path) {
      const u64 offset = entry.address - base_;
      known.entries.at(known.length++) = {ram_.find(offset) + offset % SparseBytes::chunk_bytes, entry.word.bits,
                                          place_of(entry.address)};
    }
  }

 private:
  static constexpr PageSize page_size{};

  struct Entry {
    const u8* bytes;
    u64 word;
    std::size_t place;
  };
  /// Of the pages at one place: the last rounds in which one was a table, and was stored to.
  struct Uses {
    u64 walked_in = 0;
    u64 stored_in = 0;

    bool clashes(u64 round) const { return walked_in == round && stored_in == round; }
  };
  struct Confirmed {
    u64 key = ~u64{0};
    PhysicalAddress root{};
    u64 shift = 0;  ///< From virtual addresses to physical ones.
    unsigned length = 0;
    std::array<Entry, 5> entries{};
  };

  /// The page, and in place of the offset all else but the root that a walk depends on.
  static u64 key_of(const check::Request& request) {
    const Access& access = request.access;
    return page_size.base(access.address).value | request.space.satp.levels << 5 | unsigned{raw(access.kind)} << 3 |
           (access.is_kernel() ? 4U : 0U) | (request.sum ? 2U : 0U) | (request.mxr ? 1U : 0U);
  }
  std::size_t place_of(PhysicalAddress address) const { return address.value / page_size.bytes() % uses_.size(); }
  std::size_t slot_of(const check::Request& request) const {
    return (raw(page_size.number(request.access.address)) * 4 + raw(request.access.kind)) % walks_.size();
  }

  const SparseBytes& ram_;
  PhysicalAddress base_;
  std::array<Confirmed, 256> walks_;
  std::vector<Uses> uses_ = std::vector<Uses>(4096);
  u64 round_ = 1;  ///< A new one starts when an answer does not stand.
};

}  // namespace mmusim::detail
