// A map that forgets what has gone unused for long, so that a run of any length fits in memory.
#pragma once

#include <mmusim/base/random.h>

#include <unordered_map>

namespace mmusim::check {

/// Two words as one key.
struct WideKey {
  u64 high = 0;
  u64 low = 0;

  bool operator==(const WideKey& other) const { return high == other.high && low == other.low; }
};

struct KeyHash {
  std::size_t operator()(u64 key) const noexcept { return key ^ key >> 29; }
  std::size_t operator()(const WideKey& key) const noexcept { return scramble(key.high) ^ key.low; }
};

/// It has two generations. A key stays for at least as long as fewer than `generation` others have been used since.
/// Only `operator[]` and `age` can drop one.
template <class Key, class Value>
class RecentMap {
 public:
  explicit RecentMap(std::size_t generation) : generation_(generation) {}

  Value* find(const Key& key) const {
    if (const auto found = young_.find(key); found != young_.end()) return &found->second;
    if (old_.empty()) return nullptr;
    auto node = old_.extract(key);
    return node ? &young_.insert(std::move(node)).position->second : nullptr;
  }

  Value& operator[](const Key& key) {
    if (Value* const found = find(key)) return *found;
    if (young_.size() >= generation_) age();
    return young_[key];
  }

  void age() { old_ = std::exchange(young_, {}); }
  void clear() { young_ = old_ = {}; }

  template <class Visit>
  void for_each(Visit&& visit) const {
    for (const Map* const map : {&young_, &old_}) {
      for (const auto& [key, value] : *map) visit(value);
    }
  }

 private:
  using Map = std::unordered_map<Key, Value, KeyHash>;

  std::size_t generation_;
  mutable Map young_;
  mutable Map old_;
};

}  // namespace mmusim::check
