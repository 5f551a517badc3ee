// Predicts the lines that a program will use next, from its physical addresses. It never leaves a page, since the next
// frame holds something unrelated.
#pragma once

#include <mmusim/base/hashing.h>
#include <mmusim/hw/cache/config.h>

namespace mmusim::detail {

class LinePrefetcher {
 public:
  explicit LinePrefetcher(const CacheConfig& config)
      : follows_strides_(config.prefetch == LinePrefetch::stride),
        degree_(config.prefetch_degree),
        page_shift_(config.page_size.shift() - config.line_size().shift()) {}

  /// For each load and store. Calls `predict(line)` when the program moves on to another line of a page: for the next
  /// lines, or along a stride that it has now made twice.
  template <class Predict>
  void observe(u64 line, Predict&& predict) {
    const u64 page = line >> page_shift_;
    Stream& stream = streams_[fibonacci_hash(page, stream_bits)];
    if (stream.line == line) return;
    const u64 stride = stream.line >> page_shift_ == page ? line - stream.line : 0;
    const bool is_confirmed = stride != 0 && stride == stream.stride;
    stream = {line, stride};
    if (follows_strides_ && !is_confirmed) return;
    for (u64 ahead = 1; ahead <= degree_; ++ahead) {
      const u64 predicted = line + ahead * (follows_strides_ ? stride : 1);
      if (predicted >> page_shift_ != page) return;
      predict(predicted);
    }
  }

 private:
  struct Stream {
    u64 line = ~u64{0};
    u64 stride = 0;  ///< Modulo 2^64, so it may lead down.
  };

  static constexpr unsigned stream_bits = 6;

  bool follows_strides_;
  u64 degree_;
  unsigned page_shift_;
  std::array<Stream, bit(stream_bits)> streams_{};  ///< By a hash of the page.
};

}  // namespace mmusim::detail
