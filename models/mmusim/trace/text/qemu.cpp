// The log of QEMU's execlog plugin: `0, 0x4005d0, 0xf94007e1, "ldr x1, [sp, #8]", load, 0x7ffffe10`. The first number
// is the CPU. Any number of accesses may follow, and then registers. In system mode an access has a physical address,
// and then the name of a device.
#include <mmusim/base/text.h>
#include <mmusim/base/units.h>
#include <mmusim/trace/text/fields.h>
#include <mmusim/trace/text/line_parser.h>

#include <algorithm>

namespace mmusim {
namespace {

struct ExeclogLine {
  Parsed parsed = Parsed::foreign();
  bool is_quoted = false;
  bool is_physical = false;
};

constexpr std::string_view execlog_separators = " \t,;|\"";

bool is_execlog_access(std::string_view word) {
  return equal_ignoring_case(word, "load") || equal_ignoring_case(word, "store");
}

void add_execlog_accesses(WordCursor words, ExeclogLine& line) {
  while (!words.at_end() && !starts_hash_comment(words.peek())) {
    const std::string_view word = words.next();
    if (!is_execlog_access(word)) continue;
    line.parsed.add(lower(word[0]) == 's' ? AccessKind::store : AccessKind::load, parse_prefixed(words.next()), 1);
    WordCursor ahead = words;
    const std::string_view device = ahead.next();
    line.is_physical |= !device.empty() && device[0] != '#' && !is_execlog_access(device) && ahead.peek() != "->";
  }
}

ExeclogLine read_execlog_line(std::string_view text) {
  ExeclogLine line;
  WordCursor words(text, execlog_separators);
  const auto cpu = parse_digits(words.next(), 10);
  const std::string_view counter = words.next();
  const std::string_view opcode = words.next();
  if (!cpu || !has_hex_prefix(opcode)) return line;
  std::string_view rest = text.substr(opcode.end() - text.begin());
  if (starts_with(rest, "\"")) rest.remove_prefix(1);
  const std::size_t open = rest.find_first_not_of(" \t,;|");
  if (open == std::string_view::npos) return line;
  // A spreadsheet drops the quotes from a disassembly that has no comma.
  line.is_quoted = rest[open] == '"';
  const std::size_t close = line.is_quoted ? rest.find('"', open + 1) : rest.find_first_of("\t,;|", open);
  const std::size_t start = open + (line.is_quoted ? 1 : 0);
  const std::string_view disassembly = trim(rest.substr(start, close - start));
  if (parse_access_word(disassembly) || parse_number(disassembly)) return line;
  if (line.is_quoted && close == std::string_view::npos) return {Parsed::damaged("the disassembly is cut short")};
  line.parsed = Parsed::one(AccessKind::fetch, parse_prefixed(counter));
  add_execlog_accesses(WordCursor(rest.substr(std::min(close, rest.size())), execlog_separators), line);
  line.parsed.in_thread(cpu);
  return line;
}

class QemuParser final : public LineParser {
 public:
  explicit QemuParser(const TextSample& sample) {
    for (const std::string_view text : sample) {
      const ExeclogLine line = read_execlog_line(trim(text));
      has_marks_ |= line.parsed.count > (line.is_quoted ? 0 : 1);
      is_physical_ |= line.is_physical;
    }
  }

  Parsed parse(std::string_view line) override { return read_execlog_line(line).parsed; }

  Verdict weigh(const TextSample& /*sample*/) const override {
    if (has_marks_) return {Verdict::Fit::certain};
    return {Verdict::Fit::implausible, "no line has a disassembly in quotes, a load or a store"};
  }

  bool allows_other_output() const override { return true; }
  const char* example() const override { return R"(0, 0x4005d0, 0xf94007e1, "ldr x1, [sp]", load, 0x7ffffe10)"; }

  void confirm(SourceStatus& status) const override {
    if (is_physical_)
      status.warnings.emplace_back(
          "in system mode QEMU logs the physical addresses of loads and stores, and they were taken for virtual ones");
  }

 private:
  bool has_marks_ = false;
  bool is_physical_ = false;
};

}  // namespace

std::unique_ptr<LineParser> make_qemu_parser(const TextSample& sample, const ReadOptions& /*options*/) {
  return std::make_unique<QemuParser>(sample);
}

}  // namespace mmusim
