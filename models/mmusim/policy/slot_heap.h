// A priority queue of slots whose keys can change: the least key is on top.
#pragma once

#include <mmusim/policy/slots.h>

namespace mmusim {

template <class Key>
class SlotHeap {
 public:
  bool empty() const { return nodes_.empty(); }
  std::size_t size() const { return nodes_.size(); }
  bool contains(Slot slot) const {
    return raw(slot) < place_.size() && place_[slot] < size() && nodes_[place_[slot]].slot == slot;
  }
  Slot top() const { return nodes_[0].slot; }
  const Key& key(Slot slot) const { return nodes_[place_[slot]].key; }

  void push(Slot slot, Key key) {
    place_.set(slot, static_cast<u32>(size()));
    nodes_.push_back({key, slot});
    settle(size() - 1);
  }
  void change(Slot slot, Key key) {
    nodes_[place_[slot]].key = key;
    settle(place_[slot]);
  }
  void remove(Slot slot) {
    const std::size_t place = place_[slot];
    nodes_[place] = nodes_.back();
    nodes_.pop_back();
    if (place < size()) settle(place);
  }

  /// Lets `change(slot, key)` alter every key, in linear time.
  template <class Change>
  void change_all(Change&& change) {
    for (Node& node : nodes_) change(node.slot, node.key);
    for (std::size_t place = size() / 2; place-- > 0;) sink(place, Node(nodes_[place]));
  }

  /// The evictable slot with the least key, if any. It looks only below slots that are not evictable.
  std::optional<Slot> least_evictable(PolicyHost& host, std::size_t from = 0) const {
    if (from >= size()) return std::nullopt;
    if (host.evictable(nodes_[from].slot)) return nodes_[from].slot;
    const auto left = least_evictable(host, 2 * from + 1);
    const auto right = least_evictable(host, 2 * from + 2);
    return !left || (right && key(*right) < key(*left)) ? right : left;
  }

 private:
  struct Node {
    Key key;
    Slot slot;
  };

  void put(std::size_t place, const Node& node) {
    nodes_[place] = node;
    place_[node.slot] = static_cast<u32>(place);
  }

  void settle(std::size_t place) {
    const Node moving = nodes_[place];
    for (; place > 0 && moving.key < nodes_[(place - 1) / 2].key; place = (place - 1) / 2)
      put(place, nodes_[(place - 1) / 2]);
    sink(place, moving);
  }

  void sink(std::size_t place, const Node& moving) {
    for (std::size_t child = 2 * place + 1; child < size(); child = 2 * place + 1) {
      if (child + 1 < size() && nodes_[child + 1].key < nodes_[child].key) ++child;
      if (!(nodes_[child].key < moving.key)) break;
      put(std::exchange(place, child), nodes_[child]);
    }
    put(place, moving);
  }

  std::vector<Node> nodes_;
  SlotArray<u32> place_;
};

/// A heap for keys that change at every use, far more often than a victim is wanted. Changes wait until then.
template <class Key>
class LazySlotHeap {
 public:
  void push(Slot slot, Key key) {
    entries_.set(slot, {key, false});
    heap_.push(slot, key);
  }
  const Key& key(Slot slot) const { return entries_[slot].key; }
  void change(Slot slot, Key key) {
    entries_[slot].key = key;
    if (entries_[slot].changed) return;
    entries_[slot].changed = true;
    changed_.push_back(slot);
  }
  void remove(Slot slot) {
    catch_up();
    heap_.remove(slot);
  }
  Slot least_evictable(PolicyHost& host) {
    catch_up();
    return heap_.least_evictable(host).value();
  }

 private:
  struct Entry {
    Key key;
    bool changed;
  };

  void catch_up() {
    for (const Slot slot : changed_) {
      entries_[slot].changed = false;
      heap_.change(slot, entries_[slot].key);
    }
    changed_.clear();
  }

  SlotHeap<Key> heap_;
  SlotArray<Entry> entries_;
  std::vector<Slot> changed_;
};

}  // namespace mmusim
