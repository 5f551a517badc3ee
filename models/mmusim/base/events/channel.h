// What all events share: the time and place at which one happens, and the list of those who listen for it.
#pragma once

#include <mmusim/base/types.h>

#include <functional>
#include <vector>

namespace mmusim {

/// The part of the machine that does something. `first_walker` makes the walks that the CPU waits for in order, and
/// those that overlap have the tracks after it. `window` has the lookups that are made ahead of their turn.
enum class Track : u8 { cpu, window, os, disk, prefetcher, first_walker };
constexpr Track walker_track(unsigned walker) { return static_cast<Track>(raw(Track::first_walker) + 1 + walker); }

struct Interval {
  Track track;
  Cycles start;
  Cycles end;

  Cycles length() const { return end - start; }
};

class Listener;

namespace detail {

template <class Reported>
struct Channel {
  struct Subscription {
    const Listener* listener;
    std::function<void(const Reported&)> call;
  };
  std::vector<Subscription> subscriptions;
};

template <class... Reported>
struct Channels : Channel<Reported>... {};

}  // namespace detail
}  // namespace mmusim
