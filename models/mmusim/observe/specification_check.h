// The listener of `boot --check`. It holds each translation to the RISC-V specification, and notes the guest's own
// uses of stale entries, which the specification allows an MMU and which mean that a fence is missing or late.
#pragma once

#include <mmusim/base/sparse_bytes.h>
#include <mmusim/base/stats.h>
#include <mmusim/observe/confirmed_walks.h>

#include <deque>
#include <map>

namespace mmusim {

class SpecificationCheck {
 public:
  struct Options {
    check::Features features;
    unsigned cores = 1;
    unsigned entries_seen_at_once = 1;  ///< By a walker that looks at a leaf's neighbours.
    bool judges = true;                 ///< Otherwise the MMU has a judge of its own.
  };

  /// The first at one instruction, and how many there were.
  struct StaleUse {
    check::Request request;
    PhysicalAddress answer;
    check::Ruling ruling;  ///< By the tables as they were then, like `physical`.
    std::optional<PhysicalAddress> physical;
    CoreId core;
    u64 count;
  };

  SpecificationCheck(EventHub& events, const Options& options, const SparseBytes& ram, PhysicalAddress ram_base,
                     Stats& stats);

  /// See `ConfirmedWalks::stands`.
  bool stands(const check::Request& request, PhysicalAddress answer) { return confirmed_.stands(request, answer); }

  /// By the instruction's address.
  const std::map<u64, StaleUse>& stale_uses() const { return stale_uses_; }

 private:
  void on_translated(const event::HartTranslated& translated);
  [[gnu::noinline]] void judge(const event::HartTranslated& translated);
  void note_entries_around(PhysicalAddress entry);
  void note_value(PhysicalAddress entry) { checker().history().note_read(entry, read(entry)); }
  check::Word read(PhysicalAddress entry) const { return {ram_.read_word(entry - ram_base_, sizeof(u64))}; }
  check::Checker& checker() { return checkers_[raw(core_)]; }

  Options options_;
  const SparseBytes& ram_;
  PhysicalAddress ram_base_;
  std::deque<check::Checker> checkers_;
  detail::ConfirmedWalks confirmed_{ram_, ram_base_};
  CoreId core_{};
  std::map<u64, StaleUse> stale_uses_;
  Listener listener_;
  u64& stale_;
};

}  // namespace mmusim
