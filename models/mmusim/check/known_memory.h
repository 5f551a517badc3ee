// What a monitor knows of memory: the entries that it has been told of, and those that it has seen read.
#pragma once

#include <mmusim/check/history.h>
#include <mmusim/check/recent_map.h>
#include <mmusim/check/tables.h>

#include <optional>
#include <vector>

namespace mmusim::check {

class KnownMemory {
 public:
  /// An entry is forgotten once so many others have been used since, and a value once its entry has had so many more.
  static constexpr std::size_t most_entries = bit(19);
  static constexpr std::size_t most_values = 8;

  enum class Writer : u8 { software, mmu };

  /// For a walk. An entry of which nothing is known is zero, and from then on counts as having held that.
  Word look_up(PhysicalAddress entry);
  /// Returns the value that it replaces, if that is known and is another.
  std::optional<Word> write(PhysicalAddress entry, Word word, Writer writer, Moment now);
  /// An MMU has read this. Returns the last moment at which the entry can have held it.
  Moment note_read(PhysicalAddress entry, Word word, Moment now);

  /// It has been taken for zero, but may be one of those that were forgotten.
  bool is_guessed(PhysicalAddress entry) const;
  /// For a hart that comes late.
  void tell_former_values(History& history) const;
  void clear() { cells_.clear(); }

 private:
  struct Cell {
    Word word;
    bool is_known = false;
    bool is_guessed = false;
    bool is_told = false;      ///< Of software's stores, so that it cannot change unseen.
    Moment unknown_until = 0;  ///< Until then it may have held anything.
    std::vector<Held<Word>> former;
  };

  RecentMap<u64, Cell> cells_{most_entries};
};

}  // namespace mmusim::check
