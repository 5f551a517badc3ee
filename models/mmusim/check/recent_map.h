// A map that forgets what has gone unused for long, so that a run of any length fits in memory.
#pragma once

#include <mmusim/base/types.h>

#include <algorithm>
#include <utility>
#include <vector>

namespace mmusim::check {

/// Two words as one key.
struct WideKey {
  u64 high = 0;
  u64 low = 0;

  bool operator==(const WideKey& other) const { return high == other.high && low == other.low; }
};

/// It has two generations. A key stays while fewer than `generation` others are in use, and there are never more
/// than three times that many. Only `operator[]`, `age` and `clear` can drop a key or move a value.
template <class Key, class Value>
class RecentMap {
 public:
  explicit RecentMap(std::size_t generation) : generation_(generation) {}

  Value* find(const Key& key) const {
    if (items_.empty()) return nullptr;
    const u32 place = places_[slot_of(key)];
    if (place == 0) return nullptr;
    Item& item = items_[place - 1];
    if (!item.is_young && young_ < 2 * generation_) {
      item.is_young = true;
      ++young_;
    }
    return &item.value;
  }

  Value& operator[](const Key& key) {
    if (Value* const found = find(key)) return *found;
    if (young_ >= generation_) {
      const std::size_t before = items_.size();
      age();
      has_overflowed_ = has_overflowed_ || items_.size() < before;
    }
    if (2 * items_.size() >= places_.size()) index(std::max<std::size_t>(2 * places_.size(), 32));
    items_.push_back({key});
    ++young_;
    places_[slot_of(key)] = static_cast<u32>(items_.size());
    return items_.back().value;
  }

  /// Drops the keys that have not been used since it was last called.
  void age() {
    items_.erase(std::remove_if(items_.begin(), items_.end(), [](const Item& item) { return !item.is_young; }),
                 items_.end());
    for (Item& item : items_) item.is_young = false;
    young_ = 0;
    index(places_.size());
  }

  void clear() {
    items_.clear();
    places_.clear();
    young_ = 0;
    has_overflowed_ = false;
  }

  /// Whether it has dropped a key for want of room.
  bool has_overflowed() const { return has_overflowed_; }

  template <class Visit>
  void for_each(Visit&& visit) const {
    for (const Item& item : items_) visit(item.value);
  }
  template <class Visit>
  void for_each_key(Visit&& visit) const {
    for (const Item& item : items_) visit(item.key, item.value);
  }

 private:
  struct Item {
    Key key;
    Value value{};
    bool is_young = true;
  };

  static u64 hash_of(u64 key) { return (key ^ key >> 32) * 0x9e3779b97f4a7c15 >> 32; }
  static u64 hash_of(const WideKey& key) { return hash_of(key.high * 0xbf58476d1ce4e5b9 + key.low); }

  /// That which has the key, or else the empty one in which it belongs.
  std::size_t slot_of(const Key& key) const {
    const std::size_t mask = places_.size() - 1;
    std::size_t slot = hash_of(key) & mask;
    while (places_[slot] != 0 && !(items_[places_[slot] - 1].key == key)) slot = (slot + 1) & mask;
    return slot;
  }

  void index(std::size_t slots) {
    places_.assign(slots, 0);
    for (u32 place = 0; place < items_.size(); ++place) places_[slot_of(items_[place].key)] = place + 1;
  }

  std::size_t generation_;
  mutable std::vector<Item> items_;
  std::vector<u32> places_;  ///< A hash table, at most half full, of positions in `items_` that count from 1.
  mutable std::size_t young_ = 0;
  bool has_overflowed_ = false;
};

}  // namespace mmusim::check
