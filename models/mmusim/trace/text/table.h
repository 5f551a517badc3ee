// Reads the rows of a table whose columns are known, whether from a header or from `--columns`.
#pragma once

#include <mmusim/trace/text/cells.h>
#include <mmusim/trace/text/columns.h>
#include <mmusim/trace/text/evidence.h>
#include <mmusim/trace/text/fields.h>

namespace mmusim {

class TableRows {
 public:
  /// Under a header such as `rw`, 0 and 1 could mean either kind, so only `--columns` takes Dinero's numbers.
  enum class AccessCodes : u8 { refused, dinero };

  /// The base of the addresses is told from `rows`.
  TableRows(TableColumns columns, Delimiter delimiter, AccessCodes codes, Span<const std::string_view> rows,
            const ReadOptions& options);

  const TableColumns& columns() const { return columns_; }
  Delimiter delimiter() const { return delimiter_; }
  bool has_addresses() const { return has_addresses_; }
  void confirm(SourceStatus& status) const;

  Parsed parse(std::string_view line);
  /// Of the line last parsed.
  const Cells& cells() const { return cells_; }
  std::string_view cell(ColumnRole role) const;

 private:
  std::optional<AccessKind> access_kind() const;
  std::optional<u64> number(ColumnRole role, u64 if_empty) const;
  std::optional<u64> size() const;
  const char* problem_with_owner() const;

  TableColumns columns_;
  Delimiter delimiter_;
  AccessCodes codes_;
  AddressColumn addresses_;
  bool has_addresses_ = false;
  // Of the first rows that hold a number.
  Tally named_processes_;
  Tally named_threads_;
  Cells cells_;
};

}  // namespace mmusim
