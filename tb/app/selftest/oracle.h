// Asks the checker, ahead of time, for every answer that some sound core could give. Such a core may have read any
// entry that it could reach, may have set A in it, may set or fault on a clear A or D, and may have Svnapot and Svpbmt.
#pragma once

#include <selftest/target.h>

#include <mmusim/check/checker.h>

#include <array>
#include <map>
#include <optional>
#include <set>

namespace mmusim::selftest {

struct Outlook {
  /// The bits that an entry must have in memory once an access has landed.
  struct Marks {
    PhysicalAddress entry;
    u64 bits = 0;
  };

  u16 causes = 0;  ///< A bit for each exception that is allowed.
  std::map<PhysicalAddress, Marks> landings;
  /// Where a core would land if it remembered too much. Some have their rule already.
  std::map<PhysicalAddress, std::optional<check::Ruling>> wrong_landings;
  std::map<PhysicalAddress, unsigned> marked;  ///< Entries that a core might want to write, and their levels.
  std::set<PhysicalAddress> dirtied;           ///< Those in which it may set D.
  bool needs_pmp = false;                      ///< Nothing else makes one of the faults certain.
};

class Oracle {
 public:
  /// With `ignores_usage`, an access may also go ahead and leave A and D clear.
  Oracle(const Target& target, bool ignores_usage);
  Oracle(const Oracle&) = delete;
  Oracle& operator=(const Oracle&) = delete;

  const check::Features& features() const { return checkers_[0].evidence().features; }
  /// As software has written them. All others are zero.
  const std::map<PhysicalAddress, u64>& words() const { return words_; }
  u64 word_at(PhysicalAddress entry) const;

  void set(PhysicalAddress entry, u64 word);
  /// A fence of everything must come before the next access. The old value is forgotten, or else it would seem to
  /// explain most needless faults as stale.
  void set_before_fence(PhysicalAddress entry, u64 word);
  void fence(const check::Fence& fence);
  void enter(const check::Space& space);
  /// The access is really made.
  void note_made(const Outlook& outlook) { dirtied_.insert(outlook.dirtied.begin(), outlook.dirtied.end()); }

  Outlook outlook(const check::Request& request) const;
  check::Ruling rule_broken_by(const check::Request& request, const check::Answer& answer);
  /// Of A and D, since software last wrote the entry.
  u64 may_have_set(PhysicalAddress entry, unsigned level) const;

 private:
  void add(const check::Candidate& candidate, AccessKind kind, Outlook& outlook) const;

  bool ignores_usage_;
  std::map<PhysicalAddress, u64> words_;
  std::set<PhysicalAddress> dirtied_;
  std::array<check::Checker, 2> checkers_;  ///< Without the extensions, and with them.
};

}  // namespace mmusim::selftest
