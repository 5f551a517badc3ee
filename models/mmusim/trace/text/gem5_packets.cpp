// What gem5's util/decode_packet_trace.py writes, all in decimal: `[id,]command,address,size,[flags,]tick[,pc]`.
// The command is `r`, `w`, or `u` for any that is neither a ReadReq nor a WriteReq.
#include <mmusim/base/text.h>
#include <mmusim/base/units.h>
#include <mmusim/trace/text/cells.h>
#include <mmusim/trace/text/fields.h>
#include <mmusim/trace/text/line_parser.h>

#include <algorithm>

namespace mmusim {
namespace {

/// Where the command is, if the line has one.
std::optional<std::size_t> packet_start(const Fields& fields) {
  const std::size_t start = parse_digits(fields[0], 10) ? 1 : 0;
  const std::string_view command = fields[start];
  const bool is_command =
      command.size() == 1 && std::string_view("rwu").find(lower(command[0])) != std::string_view::npos;
  return is_command ? std::optional(start) : std::nullopt;
}

class Gem5PacketParser final : public LineParser {
 public:
  explicit Gem5PacketParser(const TextSample& sample)
      : has_unknown_(std::any_of(sample.begin(), sample.end(), [](std::string_view line) {
          return parse_packet(Fields(line)).kind == Parsed::Kind::no_access;
        })) {}

  Parsed parse(std::string_view line) override {
    const Parsed parsed = parse_packet(Fields(line));
    return parsed.count > 0 && has_empty_cell(line) ? Parsed::damaged("a number is missing") : parsed;
  }

  Verdict weigh(const TextSample& sample) const override {
    Tally sizes;
    Tally ids_without_flags;
    TimeColumn fourth;
    TimeColumn fifth;
    for (const std::string_view line : sample) {
      const Fields fields(line);
      const auto start = packet_start(fields);
      if (!start) continue;
      sizes.add(holds_usual_size(fields[*start + 2]));
      ids_without_flags.add(*start == 1 && fields.size() == 5);
      fourth.add(parse_digits(fields[*start + 3], 10));
      fifth.add(parse_digits(fields[std::min(*start + 4, fields.size() - 1)], 10));
    }
    if (!sizes.most()) return {Verdict::Fit::implausible, "no sizes follow the addresses"};
    if (!fourth.runs_forward() && !fifth.runs_forward())
      return {Verdict::Fit::implausible, "no column holds rising ticks"};
    // Packets seldom lack flags, and many a table has these five columns.
    if (ids_without_flags.most())
      return {Verdict::Fit::doubtful, "gem5's first column is a packet's id", "pid,access,address:dec,size,skip"};
    return {};
  }

  const char* example() const override { return "r,5926272,64,256,3000"; }

  void confirm(SourceStatus& status) const override {
    if (has_unknown_)
      status.warnings.emplace_back("packets marked u do not say whether they read or write, and were left out");
  }

 private:
  static Parsed parse_packet(const Fields& fields) {
    if (fields.size() == 0) return Parsed::nothing();
    const auto start = packet_start(fields);
    const bool has_numbers = parse_digits(fields[1], 10) && parse_digits(fields[3], 10);
    if (!start) return has_numbers ? Parsed::damaged("the command is not r, w or u") : Parsed::foreign();
    if (fields.size() < *start + 4 || fields.size() > *start + 6)
      return Parsed::damaged("a packet has three to five numbers after its command");
    for (std::size_t index = *start + 1; index < fields.size(); ++index) {
      if (!parse_digits(fields[index], 10)) return Parsed::damaged("a number is not decimal");
    }
    const auto kind = parse_access_word(fields[*start]);
    if (!kind) return Parsed::no_access();
    return Parsed::one(*kind, parse_digits(fields[*start + 1], 10), parse_digits(fields[*start + 2], 10));
  }

  bool has_unknown_;
};

}  // namespace

std::unique_ptr<LineParser> make_gem5_packet_parser(const TextSample& sample, const ReadOptions& /*options*/) {
  return std::make_unique<Gem5PacketParser>(sample);
}

}  // namespace mmusim
