// Turns the recorder's messages into batches.
#pragma once

#include <recorder/protocol.h>

#include <mmusim/trace/record.h>

#include <map>

namespace mmusim::record {

class Decoder {
 public:
  /// False if the message adds nothing to the trace.
  bool decode(std::string_view message, Batch& batch);
  /// Processes that have started and not said that they end.
  std::vector<u32> living() const;

 private:
  Event range_event(EventKind kind, const RecorderHeader& header, std::string_view path);
  std::string short_name(std::string_view path);

  std::map<u32, ProcessId> by_pid_;
  std::map<std::pair<u64, u64>, ProcessId> unborn_;  ///< By the parent's pid and the fork's number.
  u32 processes_ = 0;
  std::map<std::string, std::vector<std::string>> paths_;  ///< By file name.
};

}  // namespace mmusim::record
