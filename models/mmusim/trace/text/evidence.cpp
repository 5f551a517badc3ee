#include <mmusim/base/units.h>
#include <mmusim/trace/text/evidence.h>

#include <set>

namespace mmusim {

bool holds_usual_size(std::string_view field, AccessKind kind) {
  return is_usual_size(kind, parse_digits(field, 10).value_or(0));
}

bool look_like_byte_addresses(const std::vector<u64>& numbers) {
  constexpr u64 pages_in_48_bits = bit(36);
  std::set<u64> distinct;
  Tally aligned;
  Tally scattered;
  for (const u64 number : numbers) {
    if (number >= pages_in_48_bits) return true;
    const bool is_new = distinct.insert(number).second;
    if (is_new) aligned.add(number % 4 == 0);
    scattered.add(is_new && distinct.count(number - 1) == 0);
  }
  return (distinct.size() >= 8 && aligned.nearly_all()) || (distinct.size() >= 100 && scattered.nearly_all());
}

}  // namespace mmusim
