// A bit for each cycle of a bus that several cores share, which they book out of order in time.
#pragma once

#include <mmusim/base/types.h>

#include <vector>

namespace mmusim::detail {

class BeatCalendar {
 public:
  /// Takes the first `beats` free cycles from `start` on, and returns how many taken ones lay among them.
  Cycles book(Cycles start, u64 beats) {
    u64 wanted = ~low_bits(start.value % 64);
    for (u64 index = start.value / 64, left = beats;; ++index, wanted = ~u64{0}) {
      Word& word = words_[index % remembered];
      if (word.index != index) word = {index, 0};
      for (u64 free = wanted & ~word.taken; free != 0; free &= free - 1) {
        const auto cycle = static_cast<unsigned>(__builtin_ctzll(free));
        word.taken |= bit(cycle);
        if (--left == 0) return Cycles{index * 64 + cycle + 1 - beats} - start;
      }
    }
  }

 private:
  struct Word {
    u64 index = 0;
    u64 taken = 0;
  };

  static constexpr std::size_t remembered = bit(15);  ///< Two of the longest quanta.

  std::vector<Word> words_ = std::vector<Word>(remembered);
};

}  // namespace mmusim::detail
