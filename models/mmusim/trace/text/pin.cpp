// The output of Pin's pinatrace: `0x7f85d3b852d3: W 0x7fffc7177908`. The first column is where the access was made
// from, and is no fetch. Variants add a size, or `; TID: 9118`.
#include <mmusim/base/text.h>
#include <mmusim/base/units.h>
#include <mmusim/trace/text/evidence.h>
#include <mmusim/trace/text/fields.h>
#include <mmusim/trace/text/line_parser.h>

namespace mmusim {
namespace {

class PinParser final : public LineParser {
 public:
  Parsed parse(std::string_view line) override {
    const std::size_t colon = line.find(':');
    if (colon == std::string_view::npos) {
      if (Fields(line).size() == 0) return Parsed::nothing();
      return is_digit(line[0]) ? Parsed::damaged("the colon is missing") : Parsed::foreign();
    }
    if (!parse_digits(Fields(line.substr(0, colon))[0], 16)) return Parsed::foreign();
    const Fields fields(line.substr(colon + 1));
    const auto kind = parse_access_word(fields[0]);
    if (!kind) return Parsed::damaged("the access is neither R nor W");
    const bool has_size = fields.size() > 2 && parse_digits(fields[2], 10);
    Parsed parsed = Parsed::one(*kind, fields[1] == "(nil)" ? 0 : parse_digits(fields[1], 16),
                                has_size ? parse_digits(fields[2], 10) : 1);
    for (std::size_t index = 2; index < fields.size(); ++index) {
      if (equal_ignoring_case(fields[index], "tid:")) parsed.in_thread(parse_digits(fields[index + 1], 10));
    }
    return parsed;
  }

  Verdict weigh(const TextSample& sample) const override {
    Tally code_first;
    Tally size_last;
    for (const std::string_view line : sample) {
      const Fields fields(line, ':');
      const auto kind = parse_access_word(fields[1]);
      if (!kind) continue;
      code_first.add(has_hex_prefix(fields[0]) || fields[0].size() > 4);
      size_last.add(holds_usual_size(fields[2], *kind));
    }
    if (size_last.most()) return {Verdict::Fit::implausible, "the third column holds sizes, not addresses"};
    if (!code_first.most()) return {Verdict::Fit::doubtful, "Pin's first column is the address of an instruction"};
    return {Verdict::Fit::certain};
  }

  const char* example() const override { return "0x400570: R 0x601030"; }
};

}  // namespace

std::unique_ptr<LineParser> make_pin_parser(const TextSample& /*sample*/, const ReadOptions& /*options*/) {
  return std::make_unique<PinParser>();
}

}  // namespace mmusim
