// What is done to an MMU, and what it does, as data and as text. A test has the first kind, and any list of those is a
// valid one. A log has both. docs/mmu-operations.md gives the form.
#pragma once

#include <mmusim/check/request.h>
#include <mmusim/check/tables.h>

#include <variant>
#include <vector>

namespace mmusim::check {

struct SetEntry {
  PhysicalAddress address;
  Word word;
};

struct SetPmp {
  static constexpr unsigned most_entries = 16;

  unsigned index = 0;
  u8 config = 0;
  u64 address = 0;  ///< As its register holds it.
};

/// It forgets everything, memory included.
struct Reset {};

/// Withdraws a port's requests, or in a log the one that has `id`.
struct Abort {
  bool of_fetches = false;
  std::optional<u64> id{};
};

/// A change to an entry just after the design has read it, or else when the request is over.
struct Race {
  SetEntry change;
  std::optional<Fence> fence;  ///< Follows within a few cycles.
};

struct Translate {
  Request request;
  u64 delays = 0;  ///< Seeds the delays of memory. With 0 there are none.
  std::optional<Race> race{};
  // In a log, it has one of these.
  std::optional<Answer> answer{};
  std::optional<u64> id{};
};

// What only a log has.

struct Answered {
  u64 id = 0;
  Answer answer;
};
/// The design's own access of memory.
struct Accessed {
  SetEntry entry;
  bool is_write = false;
};
/// A reset of the design alone, which leaves memory as it is.
struct Restart {};

using Action = std::variant<SetEntry, Fence, Translate, SetPmp, Reset, Abort, Answered, Accessed, Restart>;

struct Operation {
  Action action;
  /// It comes so many cycles after the one before. Otherwise it waits until all requests have been answered.
  std::optional<u32> after{};
  u32 hart = 0;
};
using Operations = std::vector<Operation>;

std::string to_text(const Operation& operation);
/// False for a line that is blank or a comment. Throws an InputError that names the problem, but not the place.
bool parse_operation(std::string_view text, bool is_rv32, Operation& operation);

}  // namespace mmusim::check
