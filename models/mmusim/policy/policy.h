// A page-replacement policy, and what it is allowed to see. The OS and the untimed replay both drive this.
#pragma once

#include <mmusim/base/types.h>

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace mmusim {

/// A resident page. Slots count up from zero, and the one that was freed last is used next.
enum class Slot : u32 {};
/// A page, resident or not.
enum class PageId : u64 {};

/// What hardware shows a policy. In the timed machine, each look at a bit is a bus transaction.
class PolicyHost {
 public:
  virtual ~PolicyHost() = default;

  /// False while a page is being read in, or the access that asked for it has yet to complete.
  virtual bool evictable(Slot slot) = 0;
  virtual bool referenced(Slot slot) = 0;
  virtual bool test_and_clear_referenced(Slot slot) = 0;
  virtual bool dirty(Slot slot) = 0;
};

class Policy {
 public:
  virtual ~Policy() = default;

  virtual void on_load(Slot slot, PageId page) = 0;
  /// The page has left: as the victim, or because its owner is gone.
  virtual void on_remove(Slot slot) = 0;
  /// An evictable page. There is at least one.
  virtual Slot choose_victim() = 0;

  // The ideal-history tap, for policies that are registered as needing it.

  /// The access that a page was loaded for.
  virtual void on_first_use(Slot /*slot*/) {}
  /// Every later access.
  virtual void on_use(Slot /*slot*/) {}
};

/// For each use in a trace, in order, the position of the next use of the same page.
struct Future {
  static constexpr u32 never = ~u32{0};
  std::vector<u32> next_use;
};

struct PolicyConfig {
  std::string name = "clock";
  u64 frames = 0;
  u64 seed = 1;
  std::shared_ptr<const Future> future;
};

enum class PolicyInput : u8 { usage_bits, ideal_history, future };

struct PolicyKind {
  std::string name;
  std::string summary;
  PolicyInput input;
  std::function<std::unique_ptr<Policy>(PolicyHost&, const PolicyConfig&)> make;

  bool sees_every_use() const { return input != PolicyInput::usage_bits; }
};

const std::vector<PolicyKind>& policy_kinds();
/// Throws an InputError that suggests a name.
const PolicyKind& find_policy(const std::string& name);

}  // namespace mmusim
