#include <mmusim/base/error.h>
#include <mmusim/check/log.h>
#include <mmusim/trace/io/line_reader.h>

#include <optional>
#include <string_view>
#include <utility>

namespace mmusim::check {
namespace {

/// Most lines lie whole in the reader's buffer and end in a plain LF. The reader knows what to do about the rest.
class LogLines {
 public:
  explicit LogLines(std::unique_ptr<ByteStream> stream) : reader_(std::move(stream)) {}

  std::optional<std::string_view> next() {
    const std::size_t length = plain_.find('\n');
    if (length == std::string_view::npos) return next_from_reader();
    const std::string_view line(plain_.data(), length);
    plain_.remove_prefix(length + 1);
    reader_.consume(length + 1, 1);
    return line;
  }

  std::string place() const { return reader_.place(); }

 private:
  std::optional<std::string_view> next_from_reader() {
    const std::optional<std::string_view> line = reader_.next();
    const std::string_view rest = reader_.buffered().substr(0, LineReader::max_line);
    plain_ = rest.substr(0, rest.find('\r'));
    return line;
  }

  LineReader reader_;
  std::string_view plain_;  ///< What is buffered, up to any CR.
};

}  // namespace

JudgedLog judge_log(std::unique_ptr<ByteStream> stream, Monitor& monitor, bool keeps_going) {
  LogLines lines(as_utf8(decompressed(std::move(stream))));
  const bool is_rv32 = monitor.features().is_rv32;
  JudgedLog log;
  Operation operation;
  while (const std::optional<std::string_view> line = lines.next()) {
    ++log.lines;
    try {
      if (!parse_operation(*line, is_rv32, operation) || monitor.hear(operation) != Monitor::Verdict::first) continue;
    } catch (const InputError& error) {
      throw InputError(lines.place() + ": " + error.what() + ".");
    }
    log.lines_of_findings.push_back(log.lines);
    if (!keeps_going) break;
  }
  return log;
}

}  // namespace mmusim::check
