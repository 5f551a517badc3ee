// CSV and TSV with named columns, in any order. Only an address or a page is needed, and unknown columns are ignored.
#include <mmusim/base/text.h>
#include <mmusim/base/units.h>
#include <mmusim/trace/text/fields.h>
#include <mmusim/trace/text/line_parser.h>

#include <algorithm>
#include <map>

namespace mmusim {
namespace {

enum class Column : u8 { address, page, access, is_write, size, process, thread };

/// In lower case, with nothing but letters. Of two columns with one meaning, the name that comes first here is taken.
constexpr std::array<std::string_view, 7> column_names{
    "virtualaddress vaddr va address addr memoryaddress effectiveaddress ea addresshex addressdecimal addressdec",
    "page vpn pagenumber virtualpage",
    "access accesstype rw readwrite op operation kind type mode label",
    "iswrite write isstore store",
    "size bytes sizebytes length len",
    "pid process processid asid",
    "tid thread threadid cpu core",
};

/// A delimiter of a space stands for any run of blanks. Cells keep their places when they are empty.
void split_cells(std::string_view line, char delimiter, std::vector<std::string_view>& cells) {
  cells.clear();
  bool quoted = false;
  for (std::size_t start = 0, at = 0; at <= line.size(); ++at) {
    const bool ends_line =
        at == line.size() || (!quoted && at > 0 && line[at - 1] == ' ' && starts_hash_comment(line.substr(at)) &&
                              delimiter != '\t' && line.find(delimiter, at) == std::string_view::npos);
    if (!ends_line && line[at] == '"') quoted = !quoted;
    if (!ends_line && (quoted || (line[at] != delimiter && (delimiter != ' ' || line[at] != '\t')))) continue;
    std::string_view cell = trim(line.substr(start, at - start));
    if (cell.size() >= 2 && cell.front() == '"' && cell.back() == '"') cell = trim(cell.substr(1, cell.size() - 2));
    if (delimiter != ' ' || !cell.empty()) cells.push_back(cell);
    if (ends_line) break;
    start = at + 1;
  }
}

std::string letters_of(std::string_view cell) {
  std::string letters = lower(cell);
  letters.erase(
      std::remove_if(letters.begin(), letters.end(), [](char letter) { return letter < 'a' || letter > 'z'; }),
      letters.end());
  return letters;
}

class CsvParser final : public LineParser {
 public:
  CsvParser(const Sample& sample, const ReadOptions& options) : addresses_(options) {
    // A title may hold the word "address" too, so the header is the last line that could be one.
    for (std::size_t line = 0; line < std::min<std::size_t>(sample.size(), 22); ++line) take_if_header(sample[line]);
    if (columns_.empty()) return;
    addresses_ = AddressColumn(as_the_header_says(options), place() == Column::page);
    rows_may_follow_ = sample.size() > 22;
    for (const std::string_view line : sample) {
      split_cells(line, delimiter_, cells_);
      if (line == header_) continue;
      addresses_.observe(cell(place()));
      has_rows_ = has_rows_ || parse_digits(cell(place()), 16);
    }
  }

  Parsed parse(std::string_view line) override {
    if (line == header_) return Parsed::nothing();
    if (columns_.empty()) return Parsed::foreign();
    split_cells(line, delimiter_, cells_);
    if (std::all_of(cells_.begin(), cells_.end(), [](std::string_view text) { return text.empty(); }))
      return Parsed::nothing();
    const auto address = addresses_.parse(cell(place()));
    const auto kind = access_kind();
    if (!address && (!kind || columns_.size() == 1) && !is_digit(cell(place()).empty() ? ' ' : cell(place())[0]))
      return Parsed::foreign();
    if (!kind) return Parsed::damaged("the access is not a read, a write or a fetch");
    const auto process = number(Column::process, 0);
    if (!process || *process > ~u32{0}) return Parsed::damaged("the process is not a 32-bit number");
    Parsed parsed = Parsed::one(*kind, address, size());
    parsed.process = static_cast<ProcessId>(*process);
    return parsed.in_thread(number(Column::thread, 0));
  }

  const char* example() const override { return "0x41f7a0,read, under a header such as address,access"; }
  bool is_announced() const override { return !columns_.empty(); }
  bool changes_meaning() const override {
    if (!has_rows_) return false;
    const bool starts_as_others_do =
        columns_.at(place()) == 0 || (has(Column::access) && columns_.at(Column::access) == 0);
    // Under rw, 0 and 1 are not Dinero's types.
    return !starts_as_others_do || first_name_ == "rw" || place() == Column::page || has(Column::process) ||
           starts_with(place_name_, "addressdec");
  }
  bool keeps_leading_tabs() const override { return delimiter_ == '\t'; }

  void confirm(SourceStatus& status) const override {
    if (columns_.empty())
      throw InputError("no header names an address column. Start the file with a line such as: address,access,size");
    if (has_rows_ || rows_may_follow_) addresses_.confirm(status);
    if (has(Column::access) || has(Column::is_write) || cells_in_header_ == columns_.size()) return;
    status.warnings.emplace_back("no column is named access, so every reference is a load");
  }

 private:
  bool has(Column column) const { return columns_.count(column) != 0; }
  Column place() const { return has(Column::address) ? Column::address : Column::page; }
  std::string_view cell(Column column) const {
    return has(column) && columns_.at(column) < cells_.size() ? cells_[columns_.at(column)] : std::string_view();
  }

  void take_if_header(std::string_view line) {
    const std::size_t first = line.find_first_of("\t,;|");
    const char delimiter = first == std::string_view::npos ? ' ' : line[first];
    split_cells(line, delimiter, cells_);
    std::vector<std::string> names;
    std::transform(cells_.begin(), cells_.end(), std::back_inserter(names), letters_of);
    std::map<Column, std::size_t> found;
    for (std::size_t column = 0; column < column_names.size(); ++column) {
      for (const std::string& known : split(column_names.at(column), " ")) {
        if (const auto at = std::find(names.begin(), names.end(), known); at != names.end())
          found.try_emplace(static_cast<Column>(column), at - names.begin());
      }
    }
    const bool has_number = std::any_of(cells_.begin(), cells_.end(),
                                        [](std::string_view text) { return !text.empty() && is_digit(text[0]); });
    // Between spaces, only known names make a header, and a lone one is a title over bare numbers.
    if (has_number || names.size() < 2 || (delimiter == ' ' && found.size() < names.size())) return;
    if (found.count(Column::address) + found.count(Column::page) == 0) return;
    columns_ = found;
    header_ = line;
    delimiter_ = delimiter;
    cells_in_header_ = names.size();
    first_name_ = names[0];
    place_name_ = names[columns_.at(place())];
  }

  ReadOptions as_the_header_says(ReadOptions options) const {
    if (options.number_format()) return options;
    if (place_name_ == "addresshex") options.format = "hex";
    if (starts_with(place_name_, "addressdec")) options.format = "decimal";
    return options;
  }

  std::optional<AccessKind> access_kind() const {
    if (has(Column::access)) return parse_access_word(cell(Column::access));
    if (!has(Column::is_write)) return AccessKind::load;
    const std::string flag = lower(cell(Column::is_write));
    if (flag == "1" || flag == "true" || flag == "yes") return AccessKind::store;
    return flag == "0" || flag == "false" || flag == "no" ? std::optional(AccessKind::load) : std::nullopt;
  }

  std::optional<u64> number(Column column, u64 if_empty) const {
    std::string_view text = cell(column);
    // Data frames write whole numbers with a point.
    if (const std::size_t point = text.find('.');
        point > 0 && point < text.size() && text.find_first_not_of('0', point + 1) == std::string_view::npos)
      text = text.substr(0, point);
    return text.empty() ? if_empty : parse_digits(text, equal_ignoring_case(text.substr(0, 2), "0x") ? 16 : 10);
  }

  std::optional<u64> size() const {
    if (const auto plain = number(Column::size, 1)) return plain;
    try {
      return parse_size(cell(Column::size));
    } catch (const InputError&) {
      return std::nullopt;
    }
  }

  AddressColumn addresses_;
  std::map<Column, std::size_t> columns_;
  std::string header_;
  std::string first_name_;
  std::string place_name_;
  bool has_rows_ = false;
  bool rows_may_follow_ = false;
  char delimiter_ = ',';
  std::size_t cells_in_header_ = 0;
  std::vector<std::string_view> cells_;
};

}  // namespace

std::unique_ptr<LineParser> make_csv_parser(const Sample& sample, const ReadOptions& options) {
  return std::make_unique<CsvParser>(sample, options);
}

}  // namespace mmusim
