// Works out which call of another process or thread each call has waited for.
#pragma once

#include <record/mapping_origins.h>
#include <recorder/protocol.h>

#include <mmusim/trace/processes/signals.h>

#include <deque>

namespace mmusim::record {

/// A read from a pipe follows the writes of its bytes, and a write follows the read that made room for it. Over any
/// other link, and at a pipe's end, a call follows the last that each other sender made there.
class Links {
 public:
  using Events = std::vector<TraceEvent>;

  /// The signals and waits that stand for a message. With `is_alone`, there is nobody yet who could wait.
  Events follow(const RecorderHeader& message, ProcessId process, const MappingOrigins& origins, bool is_alone);

 private:
  /// So many bytes had gone through a pipe's end by this call.
  struct Passage {
    u64 bytes;
    detail::Sender sender;
    detail::Signal signal;
  };
  struct Link {
    detail::LatestSignals latest;
    // Of a pipe.
    u64 written = 0;
    u64 read = 0;
    std::map<detail::Sender, detail::Signal> being_written;
    std::deque<Passage> writes;
    std::deque<Passage> reads;
  };
  using Name = std::tuple<u32, u64, std::string>;

  std::optional<Name> name_of(const RecorderHeader& message, const MappingOrigins& origins) const;
  void wrote(Link& pipe, u64 bytes);
  void read(Link& pipe, u64 bytes);
  detail::Signal send();
  void await(detail::Sender sender, detail::Signal signal);

  std::map<Name, Link> links_;
  std::map<u64, u64> socket_pairs_;  ///< The first end's inode, by that of each.
  u64 sent_ = 0;
  // Of the message at hand.
  detail::Sender caller_;
  bool is_alone_ = true;
  Events events_;
};

}  // namespace mmusim::record
