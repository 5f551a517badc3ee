// A value for each of some ranges of addresses, where a later range takes the place of whatever it covers.
#pragma once

#include <mmusim/base/types.h>

#include <map>

namespace mmusim {

template <class Value>
class RangeMap {
 public:
  /// What holds from some address up to `last`. The value is null in a gap.
  struct Stretch {
    const Value* value;
    u64 last;
  };

  /// A range that would run past the last address ends there.
  void assign(u64 start, u64 bytes, Value value) {
    if (bytes == 0) return;
    erase(start, bytes);
    pieces_.emplace(start, Piece{last_of(start, bytes), std::move(value)});
  }

  void erase(u64 start, u64 bytes) {
    if (bytes == 0) return;
    const u64 last = last_of(start, bytes);
    cut_before(start);
    if (last + 1 != 0) cut_before(last + 1);
    pieces_.erase(pieces_.lower_bound(start), pieces_.upper_bound(last));
  }

  Stretch stretch_from(u64 address) const {
    const auto after = pieces_.upper_bound(address);
    if (after != pieces_.begin() && std::prev(after)->second.last >= address)
      return {&std::prev(after)->second.value, std::prev(after)->second.last};
    return {nullptr, after == pieces_.end() ? ~u64{0} : after->first - 1};
  }
  const Value* find(u64 address) const { return stretch_from(address).value; }

  /// Calls `visit(start, bytes, value)` in order of address.
  template <class Visit>
  void for_each(Visit&& visit) const {
    for (const auto& [start, piece] : pieces_) visit(start, piece.last - start + 1, piece.value);
  }

 private:
  struct Piece {
    u64 last;
    Value value;
  };

  static u64 last_of(u64 start, u64 bytes) { return bytes - 1 > ~start ? ~u64{0} : start + (bytes - 1); }

  void cut_before(u64 address) {
    const auto after = pieces_.lower_bound(address);
    if (after == pieces_.begin()) return;
    Piece& piece = std::prev(after)->second;
    if (piece.last < address) return;
    pieces_.emplace_hint(after, address, piece);
    piece.last = address - 1;
  }

  std::map<u64, Piece> pieces_;  ///< By start.
};

}  // namespace mmusim
