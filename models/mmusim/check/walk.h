// The specification's translation of one request, through one stage or two. It stops for each value that it needs, so
// that it can be run on the tables as they are, or on whatever an MMU may remember of them.
#pragma once

#include <mmusim/check/request.h>
#include <mmusim/check/rules.h>
#include <mmusim/riscv/pmp.h>

namespace mmusim::check {

/// The way of one address down one stage's tables.
struct Leg {
  u64 address = 0;
  Need need;
  unsigned levels = 0;
  unsigned level = 0;     ///< Of `entry`.
  PhysicalAddress entry;  ///< The latest that it has read.
  std::optional<Word> word;
  bool is_global = false;

  bool has_leaf() const { return word && !word->fails && pte::is_leaf(word->bits); }
};

class Walk {
 public:
  enum class Want : u8 { hgatp, entry, nothing };
  /// Why a guest's physical address is being translated.
  enum class Purpose : u8 { table, update, page };

  /// It refers to all three. Without `pmp`, nothing is protected.
  Walk(const Features& features, const Request& request, const riscv::Pmp* pmp);

  Want want() const { return want_; }
  Purpose purpose() const { return purpose_; }
  /// The entry that it wants, and its place.
  PhysicalAddress next_entry() const { return next_entry_; }
  Stage next_stage() const { return next_stage_; }
  unsigned next_level() const { return next_level_; }

  void take(const Satp& hgatp);
  /// `entry` is the one that it wants, or under Svnapot one that stands for that.
  void take(PhysicalAddress entry, Word word);

  /// From now on, `may_set` gathers the bits that this walk lets an MMU set in an entry that holds `word`.
  void watch(PhysicalAddress entry, u64 word) { watched_ = {entry, word}; }
  u64 may_set() const { return may_set_; }

  /// A copy that refers to another request, which differs at most in its space.
  Walk as_for(const Request& request) const {
    Walk copy = *this;
    copy.request_ = &request;
    return copy;
  }

  /// The second stage's is its latest.
  const Leg& leg(Stage stage) const { return stage == Stage::first ? first_ : second_; }

  // Once it wants nothing.

  Ruling ruling() const { return ruling_; }
  /// Where it has come to, if the tables let it. PMP or the width of memory may still refuse that.
  std::optional<PhysicalAddress> physical() const { return physical_; }
  /// The first bit that the MMU has yet to set. Until it has, this walk translates nothing.
  std::optional<Ruling> unmarked() const { return unmarked_; }
  bool translates() const { return !is_fault(ruling_.rule) && !unmarked_; }
  std::optional<FaultKind> fault() const;
  u8 memory_type() const;

  /// Of the page that it has come to.
  bool is_permitted_by(const riscv::Pmp* pmp) const;

  /// In all but the details that `contradiction` tells.
  bool gives(const Answer& answer) const;
  /// Of an answer that it `gives`.
  std::optional<Rule> contradiction(const Answer& answer) const;

 private:
  void seek_first_entry(u64 table);
  void locate(Purpose purpose, u64 address);
  void arrive(PhysicalAddress address);
  void arrive_at_page(PhysicalAddress address);
  void ask(Stage stage, unsigned level, PhysicalAddress entry);
  void go_on_from_first_leaf(Rule rule);
  void go_on_from_second_leaf(Rule rule);
  void allow(PhysicalAddress entry, u64 word, u64 bits);
  void end(Rule rule, Stage stage = Stage::first);
  u64 page_of(const Leg& leg) const;
  bool may_access_entry(PhysicalAddress entry, AccessKind kind) const;

  const Features* features_;
  const Request* request_;
  const riscv::Pmp* pmp_;

  Leg first_;
  Leg second_;
  u64 first_entry_ = 0;  ///< Where the first stage's latest entry lies, as the guest sees it.
  u64 located_ = 0;      ///< The address that the second stage is to translate next.
  Want want_ = Want::nothing;
  Purpose purpose_ = Purpose::page;
  Stage next_stage_ = Stage::first;
  unsigned next_level_ = 0;
  PhysicalAddress next_entry_;

  Ruling ruling_;
  std::optional<Ruling> unmarked_;
  std::optional<PhysicalAddress> physical_;
  std::optional<std::pair<PhysicalAddress, u64>> watched_;
  u64 may_set_ = 0;
};

}  // namespace mmusim::check
