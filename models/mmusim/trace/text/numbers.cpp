// A single column of bare numbers, each a load. Only the user knows what they count.
#include <mmusim/base/text.h>
#include <mmusim/base/units.h>
#include <mmusim/trace/text/fields.h>
#include <mmusim/trace/text/line_parser.h>

#include <array>

namespace mmusim {
namespace {

ReadOptions with_bare_default(ReadOptions options) {
  if (!options.number_format() && options.bare_numbers_are_pages) options.format = "pages";
  return options;
}

class NumberParser final : public LineParser {
 public:
  explicit NumberParser(const ReadOptions& options) : addresses_(options), format_(options.number_format()) {}

  Parsed parse(std::string_view line) override {
    const Fields fields(line);
    if (fields.size() == 0 || line == "*") return Parsed::nothing();
    const auto address = addresses_.parse(fields[0]);
    if (fields.size() > 1) return address ? Parsed::damaged("there is more than one number") : Parsed::foreign();
    return parse_digits(fields[0], 16) || is_digit(fields[0][0]) ? Parsed::one(AccessKind::load, address)
                                                                 : Parsed::foreign();
  }

  const char* example() const override { return format_ == NumberFormat::hex ? "41f7a0" : "16916"; }

  void confirm(SourceStatus& status) const override {
    if (!format_) {
      throw InputError(
          "this is a column of bare numbers. Say what they are with --format pages (page numbers), --format decimal "
          "or --format hex (byte addresses).");
    }
    addresses_.confirm(status);
    status.format = number_format_names.at(raw(*format_));
  }

 private:
  AddressColumn addresses_;
  std::optional<NumberFormat> format_;
};

}  // namespace

std::unique_ptr<LineParser> make_number_parser(const Sample& /*sample*/, const ReadOptions& options) {
  return std::make_unique<NumberParser>(with_bare_default(options));
}

}  // namespace mmusim
