#include <explore/design_size.h>

#include <mmusim/base/text.h>
#include <mmusim/base/units.h>

#include <algorithm>

namespace mmusim::explore {
namespace {

bool ends_with_any(const std::string& key, std::initializer_list<const char*> endings) {
  return std::any_of(endings.begin(), endings.end(), [&](const char* ending) { return ends_with(key, ending); });
}

/// A list, as in 2+4+32, counts as its sum.
double amount_of(const Json& value) {
  if (value.is_number()) return value;
  double sum = 0;
  for (const std::string& part : split(plain_text(value), "+"))
    sum += static_cast<double>(parse_digits(part, 10).value_or(0));
  return sum;
}

}  // namespace

bool is_a_capacity(const std::string& key) {
  if (ends_with_any(key, {"page_size", "line_size", "folio_size", "segment_size", "entry_size", "row_size"}))
    return false;
  return ends_with_any(
      key, {"entries",    "ways",    "size",        "frames",   "registers", ".count",   "cores", "width",
            "ports",      "queue",   "queue_depth", "buffer",   "counters",  "targets",  "stack", "decoded_cache",
            "cpu.window", "id_bits", "subpages",    "coalesce", "degree",    "channels", "banks", "frequency"});
}

std::optional<double> size_along(const std::string& key, const Json& config) {
  const Json* const value = find_path(config, key);
  if (value == nullptr) return std::nullopt;
  const double amount = amount_of(*value);
  if (ends_with(key, "latency")) return -amount;
  if (!is_a_capacity(key)) return std::nullopt;
  constexpr double unlimited = 0x1p32;
  const bool zero_is_no_limit = ends_with_any(key, {"ways", "miss_registers", "host.frames"}) ||
                                (starts_with(key, "cache.") && ends_with(key, "bandwidth"));
  return amount == 0 && zero_is_no_limit ? unlimited : amount;
}

std::vector<double> size_of_design(const std::vector<std::string>& keys, const Json& config) {
  std::vector<double> sizes{0};
  for (const std::string& key : keys) {
    const std::optional<double> size = size_along(key, config);
    if (size) (ends_with(key, "entries") ? sizes[0] : sizes.emplace_back()) += *size;
  }
  return sizes;
}

}  // namespace mmusim::explore
