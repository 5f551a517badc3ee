// Dinero's formats: the traditional `2 408ed4` and the extended `r 10034a28 4`. All their numbers are hexadecimal.
#include <mmusim/base/text.h>
#include <mmusim/base/units.h>
#include <mmusim/trace/text/fields.h>
#include <mmusim/trace/text/line_parser.h>

#include <algorithm>

namespace mmusim {
namespace {

class DineroParser final : public LineParser {
 public:
  DineroParser(const Sample& sample, const ReadOptions& options)
      : is_ruled_out_(options.number_format().value_or(NumberFormat::hex) != NumberFormat::hex) {
    const auto has_unclear_size = [](std::string_view line) {
      const Fields fields(line);
      return fields[0].size() == 1 && !is_digit(fields[0][0]) && fields[2].size() > 1 &&
             std::all_of(fields[2].begin(), fields[2].end(), is_digit);
    };
    const auto could_be_decimal = [](std::string_view line) {
      const Fields fields(line);
      return !parse_digits(fields[1], 16) || parse_digits(fields[1], 10);
    };
    sizes_are_unclear_ = options.format.empty() && std::any_of(sample.begin(), sample.end(), has_unclear_size);
    base_is_unclear_ = options.format.empty() && std::all_of(sample.begin(), sample.end(), could_be_decimal);
  }

  Parsed parse(std::string_view line) override {
    const Fields fields(line);
    if (fields.size() == 0) return Parsed::nothing();
    if (is_ruled_out_ || fields[0].size() != 1 || is_row_of_numbers(fields)) return Parsed::foreign();
    // Read, write, fetch, miscellaneous, and two commands to a cache.
    const bool is_extended = !is_digit(fields[0][0]);
    const std::size_t type = std::string_view(is_extended ? "rwimcv" : "012345").find(lower(fields[0][0]));
    const auto address = parse_digits(fields[1], 16);
    if (type == std::string_view::npos)
      return address ? Parsed::damaged("there is no such access type") : Parsed::foreign();
    if (is_extended && fields.size() < 3) return Parsed::damaged("the size is missing");
    if (!is_extended && parse_access_word(fields[2]) && fields.size() == 3)
      return Parsed::damaged("there are two access types");
    if (type > 3 && address) return {Parsed::Kind::no_access};
    if (type > 3) return Parsed::damaged("the address is not a 64-bit number");
    constexpr std::array kinds{AccessKind::load, AccessKind::store, AccessKind::fetch, AccessKind::load};
    return Parsed::one(kinds.at(type), address, is_extended ? parse_digits(fields[2], 16) : 1);
  }

  const char* example() const override { return "2 408ed4"; }

  void confirm(SourceStatus& status) const override {
    if (base_is_unclear_)
      status.warnings.emplace_back(
          "this was read as Dinero: an access type, and an address in hexadecimal. --format dinero confirms it; for "
          "other columns, add a header row such as pid,page");
    if (sizes_are_unclear_)
      status.warnings.emplace_back(
          "this was read as extended Dinero, whose sizes are hexadecimal. --format dinero confirms it; a header row "
          "such as access,address,size makes them decimal");
  }

 private:
  bool is_ruled_out_;
  bool sizes_are_unclear_;
  bool base_is_unclear_;
};

}  // namespace

std::unique_ptr<LineParser> make_dinero_parser(const Sample& sample, const ReadOptions& options) {
  return std::make_unique<DineroParser>(sample, options);
}

}  // namespace mmusim
