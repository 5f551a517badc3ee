// The logs of DynamoRIO's two sample clients. memtrace_simple writes `0x5a6718:  8, w`, with an opcode in place of `r`
// or `w` for a fetch. memtrace_x86 writes `0x431000,w,8,0x5a6718`, whose first column is no fetch.
#include <mmusim/base/text.h>
#include <mmusim/base/units.h>
#include <mmusim/trace/text/evidence.h>
#include <mmusim/trace/text/fields.h>
#include <mmusim/trace/text/line_parser.h>

#include <algorithm>

namespace mmusim {
namespace {

std::optional<AccessKind> memtrace_kind(std::string_view word) {
  if (equal_ignoring_case(word, "r")) return AccessKind::load;
  return equal_ignoring_case(word, "w") ? std::optional(AccessKind::store) : std::nullopt;
}

/// Both start with a line that explains their columns.
bool has_format_line(const TextSample& sample, std::string_view first_column) {
  return std::any_of(sample.begin(), sample.end(), [&](std::string_view line) {
    const std::size_t column = find_ignoring_case(line, first_column);
    return mentions(line, "(r)ead") && column == line.find('<') && column != std::string_view::npos;
  });
}

class MemtraceParser final : public LineParser {
 public:
  Parsed parse(std::string_view line) override {
    const Fields fields(line, ':');
    if (fields.size() == 0) return Parsed::nothing();
    if (!looks_numeric(fields[0])) return Parsed::foreign();
    const std::string_view what = fields[2];
    // An opcode may have a prefix, as in "rep stos".
    if (what.empty() || is_digit(what[0]) || fields.size() > 4 || (fields.size() == 4 && is_digit(fields[3][0])))
      return Parsed::damaged("this is not an address, a size, and r, w or an opcode");
    return Parsed::one(memtrace_kind(what).value_or(AccessKind::fetch), parse_digits(fields[0], 16),
                       parse_digits(fields[1], 10));
  }

  Verdict weigh(const TextSample& sample) const override {
    if (has_format_line(sample, "<data address>")) return {Verdict::Fit::certain};
    Tally colons;
    Tally data_sizes;
    for (const std::string_view line : sample) {
      const Fields fields(line, ':');
      if (!has_hex_prefix(fields[0])) continue;
      colons.add(line.find(':') != std::string_view::npos && fields[2].size() + (memtrace_kind(fields[2]) ? 1 : 0) > 1);
      if (memtrace_kind(fields[2])) data_sizes.add(holds_usual_size(fields[1]));
    }
    if (colons.nearly_all() && data_sizes.most()) return {};
    return {Verdict::Fit::implausible, "it lacks that log's first line"};
  }

  const char* example() const override { return "0x5a6718:  8, w"; }
};

class MemtraceX86Parser final : public LineParser {
 public:
  Parsed parse(std::string_view line) override {
    const Fields fields(line);
    if (fields.size() == 0) return Parsed::nothing();
    if (!looks_numeric(fields[0])) return Parsed::foreign();
    const auto kind = memtrace_kind(fields[1]);
    if (!kind || fields.size() != 4 || !parse_digits(fields[0], 16))
      return Parsed::damaged("this is not an instruction's address, r or w, a size and an address");
    return Parsed::one(*kind, parse_digits(fields[3], 16), parse_digits(fields[2], 10));
  }

  Verdict weigh(const TextSample& sample) const override {
    if (has_format_line(sample, "<instr address>")) return {Verdict::Fit::certain};
    Tally alike;
    for (const std::string_view line : sample) {
      const Fields fields(line);
      if (!memtrace_kind(fields[1])) continue;
      alike.add(has_hex_prefix(fields[0]) && has_hex_prefix(fields[3]) && holds_usual_size(fields[2]));
    }
    if (!alike.most()) return {Verdict::Fit::implausible, "it lacks that log's first line"};
    return {Verdict::Fit::doubtful, "In memtrace_x86's log the address of the data comes last",
            "address,access,size,skip"};
  }

  const char* example() const override { return "0x431000,w,8,0x5a6718"; }
};

}  // namespace

std::unique_ptr<LineParser> make_memtrace_parser(const TextSample& /*sample*/, const ReadOptions& /*options*/) {
  return std::make_unique<MemtraceParser>();
}

std::unique_ptr<LineParser> make_memtrace_x86_parser(const TextSample& /*sample*/, const ReadOptions& /*options*/) {
  return std::make_unique<MemtraceX86Parser>();
}

}  // namespace mmusim
