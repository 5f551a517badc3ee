// The one loop that takes a walk to its end, for hardware and software alike, and its way through two stages.
#pragma once

#include <mmusim/paging/format.h>

namespace mmusim {

/// In place of a function that a walk would call.
struct NoHook {
  template <class... Arguments>
  void operator()(const Arguments&... /*arguments*/) const {}
};

/// Goes on with a walk that has its first step. `perform(walk, word)` makes that read or update, and gives the word
/// that was there. If it returns false, and has not failed the walk itself, that is a bus error.
/// `descended(walk)` comes before the first read of each further level.
template <class Format, class Perform, class Descended = NoHook>
void finish_walk(const Format& format, Walk& walk, Perform&& perform, Descended&& descended = {}) {
  if (walk.step.is_final()) return;
  for (;;) {
    u64 word = 0;
    if (rarely(!perform(walk, word))) return walk.fail(walk.step.is_final() ? walk.fault : Fault::bus_error);
    const unsigned level = walk.cursor.level;
    format.resume(walk, word);
    if (walk.step.is_final()) return;
    if (walk.cursor.level != level) descended(walk);
  }
}

/// The registers that say how a guest's physical addresses are translated.
struct SecondStage {
  const TableFormat* format = nullptr;
  TableRoot root;
  Asid tag{};              ///< Under which what is cached of it goes.
  bool may_update = true;  ///< Hardware sets its A and D bits.

  /// Begins `host` as the walk for the entry that `guest` wants next, or for the page that it has found.
  void begin_for(Walk& guest, Walk& host) const;
  /// Makes the guest's leaf one over both stages.
  void combine(Walk& guest, const Translation& hosts) const;
};

/// The same through two stages: each of the guest's steps, and then its leaf, first walks the host's table. The hooks
/// see the walks of both, at the host's physical addresses. `shorten(host)` may move a new one ahead, or end it, and
/// `found(host)` follows one that has had to read.
template <class Format, class Perform, class Descended = NoHook, class Shorten = NoHook, class Found = NoHook>
void finish_nested_walk(const Format& format, Walk& guest, const SecondStage& second, Perform&& perform,
                        Descended&& descended = {}, Shorten&& shorten = {}, Found&& found = {}) {
  Walk host;
  const auto walk_host = [&] {
    second.begin_for(guest, host);
    if (!host.step.is_final()) shorten(host);
    if (host.step.kind == Step::Kind::leaf) return true;
    finish_walk(*second.format, host, perform, descended);
    if (host.step.kind == Step::Kind::leaf) {
      found(host);
      return true;
    }
    guest.fail(host.fault);
    guest.stage = 2;
    guest.leaf = {};
    return false;
  };
  const auto perform_in_host = [&](Walk& /*guest*/, u64& word) {
    if (!walk_host()) return false;
    guest.step.address = host.leaf.physical(host.access.address);
    const bool is_done = perform(guest, word);
    guest.step.address = guest.guest_physical;  // An update goes to the same entry.
    return is_done;
  };
  finish_walk(format, guest, perform_in_host, descended);
  if (guest.step.kind == Step::Kind::leaf && walk_host()) second.combine(guest, host.leaf);
}

}  // namespace mmusim
