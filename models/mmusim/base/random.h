// Seeded randomness that is the same on every host, which the standard distributions are not.
#pragma once

#include <mmusim/base/types.h>

#include <string_view>

namespace mmusim {

/// A bijection that spreads every bit of `value` over the result: SplitMix64's finaliser.
constexpr u64 scramble(u64 value) {
  value = (value ^ (value >> 30)) * 0xbf58476d1ce4e5b9;
  value = (value ^ (value >> 27)) * 0x94d049bb133111eb;
  return value ^ (value >> 31);
}

constexpr u64 hash_text(std::string_view text) {
  u64 hash = text.size();
  for (const char letter : text) hash = scramble(hash + static_cast<u8>(letter));
  return hash;
}

class Random {
 public:
  explicit Random(u64 seed) : state_(scramble(seed)) {}

  u64 next() { return scramble(state_ += 0x9e3779b97f4a7c15); }
  /// Uniform over [0, bound).
  u64 below(u64 bound) {
    __extension__ using Wide = unsigned __int128;
    return static_cast<u64>((Wide{next()} * bound) >> 64);
  }
  /// Uniform over [0, 1).
  double real() { return static_cast<double>(next() >> 11) * 0x1p-53; }
  bool chance(double probability) { return real() < probability; }

  template <class T>
  T pick(std::initializer_list<T> choices) {
    return choices.begin()[below(choices.size())];
  }

 private:
  u64 state_;
};

}  // namespace mmusim
