// The table of policies.
#include <mmusim/base/text.h>
#include <mmusim/policy/builtin.h>

namespace mmusim {

const std::vector<PolicyKind>& policy_kinds() {
  constexpr PolicyInput bits = PolicyInput::usage_bits;
  constexpr PolicyInput ideal = PolicyInput::ideal_history;
  static const std::vector<PolicyKind> kinds{
      {"opt", "the page whose next use is furthest away", PolicyInput::future, make_opt},
      {"lru", "least recently used", ideal, make_lru},
      {"fifo", "first in, first out", bits, make_fifo},
      {"clock", "a hand that clears use bits and takes the first clear one", bits, make_clock},
  };
  return kinds;
}

const PolicyKind& find_policy(const std::string& name) { return find_named(policy_kinds(), name, "policy"); }

}  // namespace mmusim
