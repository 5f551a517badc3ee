// Predicts the next pages to miss from the pages that have missed.
#pragma once

#include <mmusim/base/types.h>

#include <functional>
#include <memory>
#include <string>
#include <vector>

namespace mmusim {

/// The built-in policies. `register_prefetch_policy` gives further values.
enum class PrefetchKind : u8 { none, next, stride, distance };

class PrefetchPolicy {
 public:
  virtual ~PrefetchPolicy() = default;

  /// Hears of each access of a program that misses in every TLB level, even if its page had been prefetched.
  /// Adds the pages to walk for to `predicted`, which is empty, the most urgent first.
  virtual void on_miss(PageNumber page, std::vector<PageNumber>& predicted) = 0;
};

struct PrefetchPolicyKind {
  std::string name;
  /// Predictions beyond the first `degree` are dropped.
  std::function<std::unique_ptr<PrefetchPolicy>(unsigned degree)> make;
};

/// Adds a policy of one's own. `tlb.prefetch` then takes its name, and `PrefetchConfig::kind` what is returned.
PrefetchKind register_prefetch_policy(PrefetchPolicyKind kind);

/// In the order of PrefetchKind.
std::vector<std::string> known_prefetch_policies();

/// A policy, held to its degree.
class Prefetcher {
 public:
  Prefetcher(PrefetchKind kind, unsigned degree);

  /// Valid until the next call.
  const std::vector<PageNumber>& on_miss(PageNumber page);

 private:
  unsigned degree_;
  std::unique_ptr<PrefetchPolicy> policy_;
  std::vector<PageNumber> predicted_;
};

}  // namespace mmusim
