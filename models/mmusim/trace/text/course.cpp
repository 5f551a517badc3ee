// The traces of memory-hierarchy courses: `R:ba48`, or with a size, `W:4:ba48`.
#include <mmusim/base/text.h>
#include <mmusim/base/units.h>
#include <mmusim/trace/text/evidence.h>
#include <mmusim/trace/text/fields.h>
#include <mmusim/trace/text/line_parser.h>

namespace mmusim {
namespace {

class CourseParser final : public LineParser {
 public:
  CourseParser(const TextSample& sample, const ReadOptions& options)
      : addresses_(AddressColumn::hex_once_named(options)) {
    for (const std::string_view line : sample) {
      const Fields fields(line, ':');
      const auto kind = kind_of(line, fields);
      if (!kind) continue;
      addresses_.observe(fields[fields.size() - 1]);
      if (fields.size() == 3) usual_sizes_.add(holds_usual_size(fields[1], *kind));
    }
  }

  Parsed parse(std::string_view line) override {
    const Fields fields(line, ':');
    if (fields.size() == 0) return Parsed::nothing();
    const auto kind = kind_of(line, fields);
    const bool is_shaped = fields[0].size() == 1 && parse_digits(fields[1], 16);
    if (!kind) return is_shaped ? Parsed::damaged("this is not an access and a colon") : Parsed::foreign();
    if (fields.size() > 3) return Parsed::damaged("there is more than an access, a size and an address");
    return Parsed::one(*kind, addresses_.parse(fields[fields.size() - 1]),
                       fields.size() == 3 ? parse_digits(fields[1], 10) : 1);
  }

  Verdict weigh(const TextSample& /*sample*/) const override {
    if (usual_sizes_.none_against() || usual_sizes_.most()) return {};
    return {Verdict::Fit::implausible, "the second column does not hold sizes"};
  }

  const char* example() const override { return "R:ba48"; }
  void confirm(SourceStatus& status) const override { addresses_.confirm(status); }

 private:
  static std::optional<AccessKind> kind_of(std::string_view line, const Fields& fields) {
    const bool has_colon =
        fields.size() > 1 && line.find(':') < static_cast<std::size_t>(fields[1].begin() - line.begin());
    return has_colon ? parse_access_word(fields[0]) : std::nullopt;
  }

  AddressColumn addresses_;
  Tally usual_sizes_;
};

}  // namespace

std::unique_ptr<LineParser> make_course_parser(const TextSample& sample, const ReadOptions& options) {
  return std::make_unique<CourseParser>(sample, options);
}

}  // namespace mmusim
