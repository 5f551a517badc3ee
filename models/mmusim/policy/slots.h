// Containers over slots that policies share: an array, a bag, a queue and a ring. All grow as slots come into use.
#pragma once

#include <mmusim/base/random.h>
#include <mmusim/policy/policy.h>

namespace mmusim {

template <class T>
class SlotArray {
 public:
  /// Gives `slot` a value, and makes room for it if it is new.
  T& set(Slot slot, T value) {
    if (raw(slot) >= values_.size()) values_.resize(raw(slot) + std::size_t{1});
    return values_[raw(slot)] = std::move(value);
  }
  T& operator[](Slot slot) { return values_[raw(slot)]; }
  const T& operator[](Slot slot) const { return values_[raw(slot)]; }
  std::size_t size() const { return values_.size(); }

 private:
  std::vector<T> values_;
};

/// Slots in no order, from which one can be drawn at random.
class SlotBag {
 public:
  auto begin() const { return slots_.begin(); }
  auto end() const { return slots_.end(); }
  Slot pick(Random& random) const { return slots_[random.below(slots_.size())]; }

  void add(Slot slot) {
    place_.set(slot, static_cast<u32>(slots_.size()));
    slots_.push_back(slot);
  }
  void remove(Slot slot) {
    const u32 place = place_[slot];
    slots_[place] = slots_.back();
    place_[slots_.back()] = place;
    slots_.pop_back();
  }

 private:
  std::vector<Slot> slots_;
  SlotArray<u32> place_;
};

/// Slots in order from oldest to newest, with removal from anywhere in constant time.
class SlotQueue {
 public:
  /// What lies past either end.
  static constexpr Slot end = Slot{~u32{0}};

  std::size_t size() const { return size_; }
  bool empty() const { return size_ == 0; }
  bool contains(Slot slot) const { return at(slot) < links_.size() && links_[at(slot)].newer != slot; }
  Slot oldest() const { return newer(end); }
  Slot newest() const { return older(end); }
  Slot newer(Slot slot) const { return links_[at(slot)].newer; }
  Slot older(Slot slot) const { return links_[at(slot)].older; }

  void push(Slot slot) {
    for (auto unused = static_cast<u32>(links_.size() - 1); unused <= raw(slot); ++unused) {
      links_.push_back({Slot{unused}, Slot{unused}});
    }
    link(slot);
    ++size_;
  }
  void remove(Slot slot) {
    unlink(slot);
    links_[at(slot)] = {slot, slot};
    --size_;
  }
  void make_newest(Slot slot) {
    unlink(slot);
    link(slot);
  }

  /// `end` if there is none.
  Slot oldest_evictable(PolicyHost& host) const {
    Slot slot = oldest();
    while (slot != end && !host.evictable(slot)) slot = newer(slot);
    return slot;
  }

 private:
  struct Links {
    Slot older;
    Slot newer;
  };

  /// `end` wraps round to index 0.
  static u32 at(Slot slot) { return raw(slot) + 1; }
  void unlink(Slot slot) {
    const Links links = links_[at(slot)];
    links_[at(links.older)].newer = links.newer;
    links_[at(links.newer)].older = links.older;
  }
  void link(Slot slot) {
    const Slot last = newest();
    links_[at(slot)] = {last, end};
    links_[at(last)].newer = slot;
    links_[at(end)].older = slot;
  }

  std::vector<Links> links_{{end, end}};
  std::size_t size_ = 0;
};

/// The slots in numerical order, as the face of a clock.
class SlotRing {
 public:
  void add(Slot slot) {
    occupied_.set(slot, 1);
    ++size_;
  }
  void remove(Slot slot) {
    occupied_[slot] = 0;
    --size_;
  }
  std::size_t size() const { return size_; }
  /// The positions on the face, occupied or not.
  std::size_t positions() const { return occupied_.size(); }
  bool contains(Slot slot) const { return occupied_[slot] != 0; }

  /// The first occupied slot at or after `hand`, which moves past it. The ring is not empty.
  Slot advance(u32& hand) const {
    for (;;) {
      const Slot slot{hand};
      hand = hand + 1 < occupied_.size() ? hand + 1 : 0;
      if (contains(slot)) return slot;
    }
  }

 private:
  SlotArray<u8> occupied_;
  std::size_t size_ = 0;
};

}  // namespace mmusim
