// The table of policies.
#include <mmusim/base/registry.h>
#include <mmusim/policy/builtin.h>

#include <algorithm>

namespace mmusim {
namespace {

detail::Registry<PolicyKind>& known_policies() {
  constexpr PolicyInput bits = PolicyInput::usage_bits;
  constexpr PolicyInput ideal = PolicyInput::ideal_history;
  constexpr bool ticks = true;
  constexpr bool draws = true;
  static detail::Registry<PolicyKind> kinds(
      "policy",
      {
          {"opt", "the page whose next use is furthest away", PolicyInput::future, make_opt},
          {"lru", "least recently used", ideal, make_lru},
          {"lfu", "least frequently used", ideal, make_lfu},
          {"mfu", "most frequently used", ideal, make_mfu},
          {"mru", "most recently used", ideal, make_mru},
          {"arc", "adapts between pages used once and pages used again", ideal, make_arc},
          {"atlas", "expects each page to be idle as long as it last was", ideal, make_atlas, ticks},
          {"fifo", "first in, first out", bits, make_fifo},
          {"random", "any page", bits, make_random, !ticks, draws},
          {"second_chance", "FIFO that sends a used page to the back", bits, make_second_chance},
          {"clock", "a hand that clears use bits and takes the first clear one", bits, make_clock},
          {"dirty_clock", "a clock that prefers clean pages", bits, make_dirty_clock},
          {"nbit_clock", "a clock that remembers several laps", bits, make_nbit_clock},
          {"random_clock", "a clock whose hand jumps at random", bits, make_random_clock, !ticks, draws},
          {"nru", "any page of the lowest class by use and dirty bits", bits, make_nru, ticks, draws},
          {"aging", "the lowest counter of shifted use bits", bits, make_aging, ticks},
          {"working_set", "a page outside its owner's working set", bits, make_working_set, ticks},
          {"wsclock", "a clock that takes clean pages outside the working set", bits, make_wsclock, ticks},
          {"sieve", "a clock whose pages stay in order of arrival", bits, make_sieve},
          {"two_handed", "SunOS's clock, with a scan rate and a cached free list", bits, make_two_handed, ticks},
          {"mach", "Mach's active and inactive queues", bits, make_mach},
          {"cluster_lru", "the least recently used of the next few frames, by sampled history", bits, make_cluster_lru,
           ticks},
          {"spt", "detects sequential, periodic and transient use, by sampled history", bits, make_spt, ticks},
          {"active_inactive", "Linux's two lists each for anonymous and file pages, with refault distance", bits,
           make_active_inactive},
          {"multigen", "Linux's multi-generational LRU", bits, make_multigen},
      });
  return kinds;
}

}  // namespace

const std::deque<PolicyKind>& policy_kinds() { return known_policies().all(); }

const PolicyKind& find_policy(const std::string& name) { return known_policies()[known_policies().index_of(name)]; }

void refuse_victim(const std::string& policy, Slot slot) {
  throw Error("the policy " + quote(policy) + " chose slot " + std::to_string(raw(slot)) +
              ", which holds no evictable page. It must ask PolicyHost::evictable.");
}

void register_policy(PolicyKind kind) {
  std::replace(kind.name.begin(), kind.name.end(), '-', '_');
  known_policies().add(std::move(kind));
}

}  // namespace mmusim
