// Recent answers that the specification's walk has confirmed. One stays right while the entries that it read stay as
// they were.
#pragma once

#include <mmusim/base/sparse_bytes.h>
#include <mmusim/riscv/translation_checker.h>

#include <algorithm>

namespace mmusim::detail {

class ConfirmedWalks {
 public:
  ConfirmedWalks(const SparseBytes& ram, PhysicalAddress base) : ram_(ram), base_(base) {}

  bool confirm(const riscv::Request& request, PhysicalAddress answer) const {
    const Confirmed& known = walks_[slot_of(request)];
    if (known.key != key_of(request) || known.root != request.satp.root ||
        known.shift != answer.value - request.access.address.value)
      return false;
    return std::all_of(known.entries.begin(), known.entries.begin() + known.length, [](const Entry& entry) {
      return std::memcmp(entry.bytes, &entry.word, sizeof entry.word) == 0;
    });
  }

  /// The walk must have translated the request.
  void add(const riscv::Request& request, const riscv::SpecifiedWalk& walk) {
    Confirmed& known = walks_[slot_of(request)];
    known = {key_of(request), request.satp.root, walk.ruling.address.value - request.access.address.value};
    for (const auto& entry : walk.path()) {
      const u64 offset = entry.address - base_;
      known.entries.at(known.length++) = {ram_.find(offset) + offset % SparseBytes::chunk_bytes, entry.word};
    }
  }

 private:
  static constexpr PageSize page_size{};

  struct Entry {
    const u8* bytes;
    u64 word;
  };
  struct Confirmed {
    u64 key = ~u64{0};
    PhysicalAddress root{};
    u64 shift = 0;  ///< From virtual addresses to physical ones.
    unsigned length = 0;
    std::array<Entry, 5> entries{};
  };

  /// The page, and in place of the offset all else but the root that a walk depends on.
  static u64 key_of(const riscv::Request& request) {
    const Access& access = request.access;
    return page_size.base(access.address).value | request.satp.levels << 5 | unsigned{raw(access.kind)} << 3 |
           (access.is_kernel() ? 4U : 0U) | (request.sum ? 2U : 0U) | (request.mxr ? 1U : 0U);
  }
  std::size_t slot_of(const riscv::Request& request) const {
    return (raw(page_size.number(request.access.address)) * 4 + raw(request.access.kind)) % walks_.size();
  }

  const SparseBytes& ram_;
  PhysicalAddress base_;
  std::array<Confirmed, 256> walks_;
};

}  // namespace mmusim::detail
