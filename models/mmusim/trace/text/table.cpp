#include <mmusim/base/text.h>
#include <mmusim/base/units.h>
#include <mmusim/trace/text/table.h>

namespace mmusim {
namespace {

AddressColumn address_column(const TableColumns& columns, ReadOptions options) {
  const auto index = columns.index_of(columns.place());
  if (index && columns[*index].base != 0) options.format = columns[*index].base == 16 ? "hex" : "decimal";
  return AddressColumn(options, columns.has(ColumnRole::page) && !columns.has(ColumnRole::address));
}

std::optional<AccessKind> parse_write_flag(std::string_view cell) {
  const std::string flag = lower(cell);
  if (flag == "1" || flag == "true" || flag == "yes" || flag == "y" || flag == "t") return AccessKind::store;
  if (flag == "0" || flag == "false" || flag == "no" || flag == "n" || flag == "f") return AccessKind::load;
  if (const auto real = parse_whole_real(cell); real && *real <= 1)
    return *real == 1 ? AccessKind::store : AccessKind::load;
  return parse_access_word(cell);
}

}  // namespace

TableRows::TableRows(TableColumns columns, Delimiter delimiter, AccessCodes codes, Span<const std::string_view> rows,
                     const ReadOptions& options)
    : columns_(std::move(columns)),
      delimiter_(delimiter),
      codes_(codes),
      addresses_(address_column(columns_, options)) {
  for (const std::string_view row : rows) {
    if (is_blank_or_comment(trim(row))) continue;
    split_cells(row, delimiter_, cells_);
    const std::string_view place = cell(columns_.place());
    has_addresses_ = has_addresses_ || parse_digits(place, 16) || parse_whole_real(place);
    if (has_number(cells_)) {
      named_processes_.add(!cell(ColumnRole::pid).empty());
      named_threads_.add(!cell(ColumnRole::tid).empty());
    }
    // A word such as "face" in a title must not make the column hexadecimal.
    if (has_number(cells_) || (columns_.has_kind() && access_kind())) addresses_.observe(place);
  }
}

void TableRows::confirm(SourceStatus& status) const {
  status.counts_pages = addresses_.holds_pages();
  // Where rows hold no address at all, the first of them will be refused with its line and the true cause.
  if (has_addresses_ || named_processes_.total() == 0) addresses_.confirm(status);
}

Parsed TableRows::parse(std::string_view line) {
  split_cells(line, delimiter_, cells_);
  if (cells_.empty()) return Parsed::nothing();
  const std::string_view place = cell(columns_.place());
  const auto address = addresses_.parse(place);
  const auto kind = access_kind();
  if (!address && !(kind && columns_.has_kind()) && !has_number(cells_)) return Parsed::foreign();
  if (!kind) return Parsed::damaged("the access is not a read, a write or a fetch");
  if (!address && mentions(place, "e+")) return Parsed::damaged("a spreadsheet has rounded the address");
  if (const char* const problem = address ? problem_with_owner() : nullptr) return Parsed::damaged(problem);
  return Parsed::one(*kind, address, size())
      .in_process(number(ColumnRole::pid, 0))
      .in_thread(number(ColumnRole::tid, 0));
}

/// A column that is empty throughout is as good as none. Where only some cells are, nobody can say whose those rows
/// are.
const char* TableRows::problem_with_owner() const {
  const auto is_odd = [this](ColumnRole role, const Tally& named) {
    return named.total() > 0 && cell(role).empty() == (named.count() > 0);
  };
  if (is_odd(ColumnRole::pid, named_processes_)) return "some rows name their process and others leave it empty";
  if (is_odd(ColumnRole::tid, named_threads_)) return "some rows name their thread and others leave it empty";
  return nullptr;
}

std::string_view TableRows::cell(ColumnRole role) const {
  const auto index = columns_.index_of(role);
  return index && *index < cells_.size() ? cells_[*index] : std::string_view();
}

std::optional<AccessKind> TableRows::access_kind() const {
  if (!columns_.has_kind()) return AccessKind::load;
  if (!columns_.has(ColumnRole::access)) return parse_write_flag(cell(ColumnRole::is_write));
  if (const auto kind = parse_access_word(cell(ColumnRole::access)); kind || codes_ == AccessCodes::refused)
    return kind;
  constexpr std::array kinds{AccessKind::load, AccessKind::store, AccessKind::fetch};
  const auto code = number(ColumnRole::access, kinds.size());
  return code && *code < kinds.size() ? std::optional(kinds.at(*code)) : std::nullopt;
}

std::optional<u64> TableRows::number(ColumnRole role, u64 if_empty) const {
  const std::string_view text = cell(role);
  const auto index = columns_.index_of(role);
  if (!index || text.empty()) return if_empty;
  if (columns_[*index].base == 16) return parse_digits(text, 16);
  // Data frames write whole numbers with a point.
  const std::size_t point = text.find('.');
  if (point == std::string_view::npos) {
    const auto plain = parse_number(text);
    return plain ? plain : parse_whole_real(text);
  }
  const bool is_whole = text.find_first_not_of('0', point + 1) == std::string_view::npos;
  return is_whole ? parse_number(text.substr(0, point)) : parse_whole_real(text);
}

std::optional<u64> TableRows::size() const {
  if (const auto plain = number(ColumnRole::size, 1)) return plain;
  try {
    return parse_size(cell(ColumnRole::size));
  } catch (const InputError&) {
    return std::nullopt;
  }
}

}  // namespace mmusim
