// Our standard input as a guest job's: a file in its RAM disk where that can be, and otherwise a stream.
#pragma once

#include <mmusim/base/types.h>

#include <optional>
#include <string>

namespace mmusim::guest {

class JobInput {
 public:
  /// All of it, if it is a file of at most `room` bytes. A terminal and /dev/null are empty.
  static std::optional<std::string> whole(u64 room);

  /// Fills the front of `into`, and returns how many bytes that is: 0 at the end, and nothing if none has come yet.
  std::optional<std::size_t> take(Span<char> into);
  /// Whether the guest has run on while it lacked input that came later, so that its counts depend on the host.
  bool was_late() const { return was_late_; }

 private:
  void fetch(std::size_t wanted);

  std::string fetched_;
  bool has_ended_ = false;
  bool is_stalled_ = false;
  bool was_late_ = false;
};

}  // namespace mmusim::guest
