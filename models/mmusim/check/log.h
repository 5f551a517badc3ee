// Reads a log as a stream, and tells a monitor of each line.
#pragma once

#include <mmusim/check/monitor.h>
#include <mmusim/trace/io/byte_stream.h>

#include <memory>
#include <vector>

namespace mmusim::check {

struct JudgedLog {
  u64 lines = 0;                       ///< That were read.
  std::vector<u64> lines_of_findings;  ///< In the order of the monitor's findings.
};

/// The stream may be compressed. Without `keeps_going`, it stops at the first mismatch. Throws an InputError that names
/// the place of a line which cannot be used.
JudgedLog judge_log(std::unique_ptr<ByteStream> stream, Monitor& monitor, bool keeps_going);

}  // namespace mmusim::check
