// Follows every walk that an MMU could have pieced together from what it may remember, and says whether it may still.
#pragma once

#include <mmusim/check/history.h>
#include <mmusim/check/walk.h>

#include <functional>

namespace mmusim::check {

/// What a checker has to go by.
struct Evidence {
  /// Nothing for an entry of which nothing is known.
  using ReadEntry = std::function<std::optional<Word>(PhysicalAddress)>;

  Features features;
  ReadEntry read;
  History history{features};
  /// The MMU knows only what it has been seen to read. Otherwise it may also have read what memory holds now.
  bool goes_by_reads = false;

  std::optional<Word> present(PhysicalAddress entry) const {
    return features.is_beyond_memory(entry) ? Word{0, true} : read(entry);
  }
  const riscv::Pmp* present_pmp() const {
    return history.protections().empty() ? nullptr : &(history.protections().end() - 1)->value;
  }
};

/// Why a remembered walk may no longer be used, from the best case to the worst.
enum class Standing : u8 {
  allowed,
  fenced,
  fenced_in_second_stage,
  before_reset,
  foreign_asid,
  foreign_guest,
  old_pmp
};

struct Candidate {
  const Walk& walk;
  const Space& space;  ///< Under which it was made.
  Standing standing;
  bool was_read;    ///< The MMU has been seen to read each of its values.
  u64 latest_read;  ///< Of those reads. See `Held::read`.
};

class Search {
 public:
  /// True ends the search.
  using Visit = std::function<bool(const Candidate&)>;

  /// Fences after `since` came too late for the request.
  Search(const Evidence& evidence, const Request& request, Moment since)
      : evidence_(evidence), history_(evidence.history), request_(request), made_(request), since_(since) {}

  /// See `Walk::watch`.
  void watch(PhysicalAddress entry, u64 word) { watched_ = {entry, word}; }
  /// The likeliest come first. True if `visit` has ended it.
  bool run(const Visit& visit);

 private:
  /// Until when the values of one leg were all held.
  struct LegAge {
    Moment above = latest_moment;  ///< Those before its last.
    Moment last = latest_moment;
  };
  struct Ages {
    LegAge first;
    LegAge second;
    Moment table_located = latest_moment;  ///< Until when the second stage could lead to the guest's next entry.
    Moment second_fence = 0;               ///< Unless zero, it has ended a second-stage leg that is needed now.
    bool was_read = true;
    u64 latest_read = 0;
  };

  bool follow_from(const Held<Space>& space);
  bool follow(const Walk& walk, const Ages& ages);
  bool follow_roots(const Walk& walk, const Ages& ages);
  bool follow_entry(const Walk& walk, const Ages& ages, PhysicalAddress entry);
  bool follow_value(Walk walk, Ages ages, PhysicalAddress entry, Held<Word> value);
  void end_second_leg(const Walk& walk, Walk::Purpose purpose, Ages& ages) const;
  Standing standing_of(const Walk& walk, const Ages& ages) const;
  bool has_outlived_pmp(const Walk& walk) const;
  Moment fence_over(const Leg& leg, const LegAge& age, const FenceScope& scope) const;
  bool has_been_a_leaf_since(PhysicalAddress entry, Moment moment) const;
  FenceScope first_scope(bool is_global) const;
  bool is_own() const { return made_.space.satp.asid == request_.space.satp.asid; }

  const Evidence& evidence_;
  const History& history_;
  const Request& request_;
  Request made_;  ///< The same, in the space that is being followed.
  Moment since_;
  std::optional<std::pair<PhysicalAddress, u64>> watched_;

  const Visit* visit_ = nullptr;
  std::vector<Held<Space>> spaces_;  ///< Empty while only the present registers are followed.
  Moment space_held_ = latest_moment;
  Moment pmp_held_ = latest_moment;
};

}  // namespace mmusim::check
