#include <mmusim/base/text.h>
#include <mmusim/base/units.h>
#include <mmusim/paging/format.h>
#include <mmusim/paging/riscv.h>

#include <fmt/core.h>

namespace mmusim {
namespace {

struct FormatRow {
  std::string_view name;
  std::unique_ptr<TableFormat> (*make)(const PagingConfig&);
};

/// A row's place is its code in the format register, so new rows go at the end.
constexpr std::array format_table{
    FormatRow{"sv32", make_sv32}, FormatRow{"sv39", make_sv39},     FormatRow{"sv48", make_sv48},
    FormatRow{"sv57", make_sv57}, FormatRow{"linear", make_linear}, FormatRow{"radix", make_radix},
};

void require_own(const PagingConfig& config, const char* key, u64 asked, u64 own) {
  if (asked == 0 || asked == own) return;
  throw InputError(
      fmt::format("paging.{}: {} has {}, not {}. Leave the key out, or set paging.format to radix or linear.", key,
                  config.format, own, asked));
}

}  // namespace

std::vector<std::string> format_names() { return names_in(format_table); }

unsigned format_code(const std::string& name) {
  return static_cast<unsigned>(&find_named(format_table, name, "page-table format") - format_table.data()) + 1;
}

std::unique_ptr<TableFormat> make_format(const PagingConfig& config) {
  if (config.page_bytes != 0 && !is_power_of_two(config.page_bytes)) {
    throw InputError(fmt::format("paging.page_size: {} is not a power of two.", config.page_bytes));
  }
  auto format = format_table.at(format_code(config.format) - 1).make(config);
  const Geometry& geometry = format->geometry();
  require_own(config, "page_size", config.page_bytes, geometry.page_size.bytes());
  require_own(config, "address_bits", config.address_bits, geometry.address_bits);
  require_own(config, "entry_size", config.entry_bytes, geometry.entry_bytes);
  if (!config.level_bits.empty() && config.format != "radix") {
    throw InputError("paging.levels: only paging.format = radix takes a split of the address.");
  }
  return format;
}

}  // namespace mmusim
