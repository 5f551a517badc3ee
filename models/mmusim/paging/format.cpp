#include <mmusim/base/registry.h>
#include <mmusim/base/units.h>
#include <mmusim/paging/aarch64.h>
#include <mmusim/paging/builtin.h>
#include <mmusim/paging/format.h>
#include <mmusim/paging/riscv.h>
#include <mmusim/paging/x86.h>

#include <fmt/format.h>

#include <array>

namespace mmusim {
namespace {

/// A format's place is its code in the format register, so new ones go at the end.
detail::Registry<FormatKind>& known_formats() {
  static detail::Registry<FormatKind> kinds("page-table format", {
                                                                     {"sv32", make_sv32},
                                                                     {"sv39", make_sv39},
                                                                     {"sv48", make_sv48},
                                                                     {"sv57", make_sv57},
                                                                     {"linear", make_linear},
                                                                     {"radix", make_radix},
                                                                     {"x86", make_x86},
                                                                     {"x86-64", make_x86_64},
                                                                     {"vax", make_vax},
                                                                     {"inverted", make_inverted},
                                                                     {"hashed", make_hashed},
                                                                     {"segments", make_segments},
                                                                     {"multics", make_multics},
                                                                     {"pentium", make_pentium},
                                                                     {"pdp11", make_pdp11},
                                                                     {"x86-64-la57", make_x86_64_la57},
                                                                     {"aarch64", make_aarch64},
                                                                 });
  return kinds;
}

class SeparateTables final : public TableSet {
 public:
  explicit SeparateTables(std::function<std::unique_ptr<PageTable>()> create) : create_(std::move(create)) {}
  std::unique_ptr<PageTable> create() override { return create_(); }

 private:
  std::function<std::unique_ptr<PageTable>()> create_;
};

void require_own(const PagingConfig& config, const char* key, u64 asked, u64 own) {
  if (asked == 0 || asked == own) return;
  throw InputError(
      fmt::format("paging.{}: {} has {}, not {}. Leave the key out, or set paging.format to radix or linear.", key,
                  config.format, own, asked));
}

/// In either stage.
bool is_rv64(const std::string& format) {
  constexpr std::array names{"sv39", "sv48", "sv57", "sv39x4", "sv48x4", "sv57x4"};
  return std::count(names.begin(), names.end(), format) > 0;
}

}  // namespace

TableFormat::TableFormat(Geometry geometry) : geometry_(std::move(geometry)) {
  const auto range_of = [this](unsigned bits, bool is_on_top) {
    const u64 below_zero = geometry_.sign_extended ? bit(bits - 1) : is_on_top ? low_bits(bits) + 1 : 0;
    return Range{VirtualAddress{0 - below_zero}, low_bits(bits)};
  };
  const bool is_on_top = geometry_.traits.system_space_is_on_top;
  const bool is_above = geometry_.has_system_space && !is_on_top;
  ranges_ = {range_of(geometry_.address_bits, false), range_of(geometry_.address_bits + (is_above ? 1 : 0), is_on_top)};
}

PagingConfig PagingConfig::with_format(const std::string& other) const {
  if (other == format) return *this;
  PagingConfig changed;
  changed.format = other;
  changed.usage = usage;
  changed.svnapot = svnapot && is_rv64(other);
  changed.svpbmt = svpbmt && is_rv64(other);
  return changed;
}

std::unique_ptr<TableSet> separate_tables(std::function<std::unique_ptr<PageTable>()> create) {
  return std::make_unique<SeparateTables>(std::move(create));
}

void register_format(FormatKind kind) { known_formats().add(std::move(kind)); }

std::vector<std::string> format_names() { return known_formats().names(); }

unsigned format_code(const std::string& name) { return static_cast<unsigned>(known_formats().index_of(name)) + 1; }

std::unique_ptr<TableFormat> make_format(const PagingConfig& config) {
  if (config.page_bytes != 0 && !is_power_of_two(config.page_bytes)) {
    throw InputError(fmt::format("paging.page_size: {} is not a power of two.", config.page_bytes));
  }
  if (config.segment_bytes != 0 && !is_power_of_two(config.segment_bytes)) {
    throw InputError(fmt::format("paging.segment_size: {} is not a power of two.", config.segment_bytes));
  }
  auto format = known_formats()[format_code(config.format) - 1].make(config);
  const Geometry& geometry = format->geometry();
  require_own(config, "page_size", config.page_bytes, geometry.page_size.bytes());
  require_own(config, "address_bits", config.address_bits, geometry.address_bits);
  require_own(config, "entry_size", config.entry_bytes, geometry.entry_bytes);
  const auto segment_size = geometry.traits.segment_size;
  if (config.segment_bytes != 0 && (!segment_size || segment_size->bytes() != config.segment_bytes)) {
    throw InputError("paging.segment_size: only paging.format = segments or pentium takes a size. Leave the key out.");
  }
  if (!config.level_bits.empty() && config.format != "radix") {
    throw InputError("paging.levels: only paging.format = radix takes a split of the address.");
  }
  if (!is_rv64(config.format) && (config.svnapot || config.svpbmt))
    throw InputError(
        fmt::format("paging.{}: only sv39, sv48 and sv57 have this extension.", config.svnapot ? "svnapot" : "svpbmt"));
  return format;
}

}  // namespace mmusim
