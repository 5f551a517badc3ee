// Cuts a stream into numbered lines in bounded memory. LF, CRLF and a lone CR each end a line.
#pragma once

#include <mmusim/trace/io/byte_stream.h>

#include <vector>

namespace mmusim {

class LineReader {
 public:
  static constexpr std::size_t max_line = bit(20);

  explicit LineReader(std::unique_ptr<ByteStream> stream);

  /// The next line without its ending, valid until the next call.
  std::optional<std::string_view> next();

  /// The bytes at hand, for a parser that takes many lines at once and then calls `consume`.
  std::string_view buffered() const { return {buffer_.data() + begin_, end_ - begin_}; }
  void consume(std::size_t bytes, u64 lines) {
    begin_ += bytes;
    line_ += lines;
  }

  /// `name:line` of the line last returned.
  std::string place() const;
  const ByteStream& stream() const { return *stream_; }

 private:
  bool refill();

  std::unique_ptr<ByteStream> stream_;
  std::vector<char> buffer_;
  std::size_t begin_ = 0;
  std::size_t end_ = 0;
  u64 line_ = 0;
};

}  // namespace mmusim
