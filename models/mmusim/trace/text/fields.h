// The pieces that text formats share: fields, access words, and telling decimal from hexadecimal.
#pragma once

#include <mmusim/trace/open.h>

#include <array>
#include <string_view>

namespace mmusim {

/// Whether `text` starts with `#`, and is not what a spreadsheet writes for a failed formula, such as `#N/A`.
bool starts_hash_comment(std::string_view text);

/// The fields of a line, between spaces, tabs, commas and semicolons, without quotes or a trailing comment.
class Fields {
 public:
  explicit Fields(std::string_view line);

  /// At most 16; further fields are dropped.
  std::size_t size() const { return size_; }
  /// Empty past the last field.
  std::string_view operator[](std::size_t index) const { return index < size_ ? fields_[index] : std::string_view(); }

 private:
  std::array<std::string_view, 16> fields_;
  std::size_t size_ = 0;
};

/// `R`, `write`, `ifetch` and the like, in any case.
std::optional<AccessKind> parse_access_word(std::string_view word);

/// Whether a field was meant as a number, even if it is damaged.
bool looks_numeric(std::string_view field);

/// More numbers than a record has, as in a reference string.
bool is_row_of_numbers(const Fields& fields);

/// Decides the base of a column of addresses, from `--format` or else from the first of them.
class AddressColumn {
 public:
  /// Page numbers are decimal, unless they have letters or the format says otherwise.
  explicit AddressColumn(const ReadOptions& options, bool holds_pages = false);

  void observe(std::string_view field);
  /// Throws an InputError if the addresses seen could be in either base.
  void confirm(SourceStatus& status) const;
  std::optional<u64> parse(std::string_view field) const;

 private:
  std::optional<NumberFormat> stated_;
  bool holds_pages_;
  PageSize page_size_;
  std::string first_;
  bool has_letters_ = false;
  bool has_prefix_ = false;
  bool has_plain_ = false;  ///< Some address has no 0x and is above 9.
  bool is_padded_ = true;   ///< All have 8 or 16 digits.
  bool has_leading_zero_ = false;
};

}  // namespace mmusim
