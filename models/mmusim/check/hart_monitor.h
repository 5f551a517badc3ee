// One hart's part of a monitor: its checker, its PMP, and the requests that it has yet to answer.
#pragma once

#include <mmusim/check/answer_memo.h>
#include <mmusim/check/checker.h>
#include <mmusim/check/known_memory.h>
#include <mmusim/check/operations.h>
#include <mmusim/check/pmp_registers.h>

#include <optional>
#include <vector>

namespace mmusim::check {

class HartMonitor {
 public:
  static constexpr std::size_t most_open = 1024;
  /// The latest few requests that were withdrawn may still cause a write, until so many more have been answered.
  static constexpr std::size_t most_withdrawn = 16;
  static constexpr u64 answers_after_withdrawal = 256;

  struct Counts {
    u64 compared = 0;
    u64 unjudged = 0;  ///< Answers and writes that rest on entries which have been forgotten.
  };

  /// What all harts have in common. The clock counts the fences and resets of them all.
  struct Shared {
    Features features;
    KnownMemory memory{};
    Moment clock = 0;
    Counts counts{};
  };

  explicit HartMonitor(Shared& shared);

  /// It replaces a request with the same id.
  void open(u64 id, const Request& request);
  std::optional<Violation> judge(const Answered& answered);
  /// One that is answered as it is made.
  std::optional<Violation> judge(const Request& request, const Answer& answer);
  /// Before the write takes effect.
  std::optional<Violation> judge_write(const SetEntry& write);

  void abort(const Abort& abort);
  void fence(const Fence& fence);
  void set_pmp(const SetPmp& change);
  void restart();
  void note_read(const SetEntry& read);
  /// Of its own write, whose value it may keep.
  void note_written(const SetEntry& write);
  /// Of anyone's.
  void note_replaced(const SetEntry& change, Word replaced);

  std::size_t open_requests() const { return open_.size(); }

 private:
  struct Waiting {
    u64 id;
    OpenRequest open;
  };
  struct Withdrawn {
    OpenRequest open;
    u64 ends_at;  ///< A count of answers.
  };

  /// Brings the history up to date, and returns it.
  History& history();
  [[gnu::noinline]] void note_new_pmp();
  std::vector<Waiting>::iterator find(u64 id);
  void withdraw(const OpenRequest& open);
  bool is_known(const Request& request, const Answer& answer);
  [[gnu::noinline]] std::optional<Violation> judge_afresh(const OpenRequest& open, const Answer& answer);
  bool rests_on_forgotten_entry(const Request& request);
  std::optional<Violation> blame_late_read(const OpenRequest& open, const Answer& answer);

  Shared& shared_;
  Checker checker_;
  AnswerMemo memo_;
  bool goes_by_reads_ = false;
  Moment last_change_ = 0;  ///< Its own last fence or reset.
  u64 answers_ = 0;
  u64 reads_at_answer_ = 0;  ///< A log may give the reads for a request before the request itself.

  std::vector<Waiting> open_;
  std::vector<Withdrawn> withdrawn_;
  /// The values that were read after a store had replaced them, and when they were read.
  RecentMap<u64, Held<Word>> late_reads_{bit(12)};

  PmpRegisters pmp_;
  bool has_new_pmp_ = false;  ///< A series of changes counts as one.
};

}  // namespace mmusim::check
