#include <mmusim/check/known_memory.h>

#include <algorithm>

namespace mmusim::check {

Word KnownMemory::look_up(PhysicalAddress entry) {
  Cell& cell = cells_[entry.value];
  if (!cell.is_known) cell.is_guessed = cells_.has_overflowed();
  cell.is_known = true;
  return cell.word;
}

std::optional<Word> KnownMemory::write(PhysicalAddress entry, Word word, Writer writer, Moment now) {
  Cell& cell = cells_[entry.value];
  const std::optional<Word> replaced = cell.is_known && !(cell.word == word) ? std::optional(cell.word) : std::nullopt;
  if (replaced) {
    if (cell.former.size() == most_values) {
      cell.unknown_until = std::max(cell.unknown_until, cell.former.front().until);
      cell.former.erase(cell.former.begin());
    }
    cell.former.push_back({*replaced, now});
  }
  if (!cell.is_told) cell.unknown_until = now;
  cell.is_told = cell.is_told || writer == Writer::software;
  cell.word = word;
  cell.is_known = true;
  cell.is_guessed = false;
  return replaced;
}

Moment KnownMemory::note_read(PhysicalAddress entry, Word word, Moment now) {
  Cell& cell = cells_[entry.value];
  // After an error that came with no store, it is not sure that the MMU's last write has taken effect.
  if (word.fails && !cell.word.fails) cell.is_told = false;
  if (!cell.is_told) {
    cell.word = word;
    cell.is_known = true;
    cell.is_guessed = false;
  }
  // What a design sees of an entry that cannot be read is not a value.
  if (cell.word == word || cell.word.fails) return now;
  const auto held = std::find_if(cell.former.rbegin(), cell.former.rend(),
                                 [&](const Held<Word>& former) { return former.value == word; });
  return std::max(cell.unknown_until, held != cell.former.rend() ? held->until : 0);
}

bool KnownMemory::is_guessed(PhysicalAddress entry) const {
  const Cell* const cell = cells_.find(entry.value);
  return cell != nullptr && cell->is_guessed;
}

void KnownMemory::tell_former_values(History& history) const {
  cells_.for_each_key([&](u64 entry, const Cell& cell) {
    for (const Held<Word>& held : cell.former) history.note_value(PhysicalAddress{entry}, held.value, held.until);
  });
}

}  // namespace mmusim::check
