// A page-replacement policy, and what it is allowed to see. The OS and the untimed replay both drive this.
#pragma once

#include <mmusim/base/types.h>

#include <deque>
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

enum class PageKind : u8 { anonymous, file, code };

/// What hardware shows a policy. In the timed machine, each look at a bit is a bus transaction.
class PolicyHost {
 public:
  virtual ~PolicyHost() = default;

  /// False while a page is being read in, or the access that asked for it has yet to complete.
  virtual bool evictable(Slot slot) = 0;
  virtual bool referenced(Slot slot) = 0;
  virtual bool test_and_clear_referenced(Slot slot) = 0;
  virtual bool dirty(Slot slot) = 0;

  /// Starts writing a page out if it is dirty. It stays resident.
  virtual void clean(Slot slot) = 0;
  /// Unmaps an evictable page. It stays resident, and its next use is a cheap fault that calls `on_reclaim`.
  virtual void deactivate(Slot slot) = 0;

  /// How many pages may be resident. Under local allocation this changes.
  virtual u64 frames() const = 0;
  /// The ticks for which the page's process has run.
  virtual u64 owner_time(Slot slot) const = 0;
  /// A number that is one more for the next page of the same address space.
  virtual u64 position(Slot slot) const = 0;
  /// Code is a file's page that has been mapped as executable. A bare trace has only anonymous pages.
  virtual PageKind kind(Slot /*slot*/) const { return PageKind::anonymous; }
};

class Policy {
 public:
  virtual ~Policy() = default;

  virtual void on_load(Slot slot, PageId page) = 0;
  /// The page has left: as the victim, or because its owner is gone.
  virtual void on_remove(Slot slot) = 0;
  /// An evictable page. There is at least one.
  virtual Slot choose_victim() = 0;

  /// A page is wanted, and a victim may be chosen for it next.
  virtual void on_fault(PageId /*page*/) {}
  virtual void on_reclaim(Slot /*slot*/) {}
  /// For policies that are registered as ticking.
  virtual void on_tick() {}
  /// Where the next search starts, for display.
  virtual std::optional<Slot> hand() const { return std::nullopt; }

  // The ideal-history tap, for policies that are registered as needing it.

  /// The access that a page was loaded for.
  virtual void on_first_use(Slot /*slot*/) {}
  /// Every later access.
  virtual void on_use(Slot /*slot*/) {}
};

/// For each use in a trace, in order, the position of the next use of the same page.
struct NextUses {
  static constexpr u32 never = ~u32{0};
  std::vector<u32> next_use;
};

struct PolicyConfig {
  std::string name = "clock";
  u64 seed = 1;
  std::shared_ptr<const NextUses> future;

  // Each is described under its key in docs/keys.md.
  unsigned clock_bits = 2;
  unsigned aging_bits = 8;
  u64 window = 10;
  double hand_spread = 0.25;
  double free_share = 0.125;
  unsigned scan_ticks = 20;
  double inactive_share = 0.33;
  u64 cluster = 16;
  u64 spt_gap = 6;
  u64 spt_old = 15;
  u64 spt_very_old = 30;
  unsigned swappiness = 60;
};

enum class PolicyInput : u8 { usage_bits, ideal_history, future };

struct PolicyKind {
  std::string name;
  std::string summary;
  PolicyInput input;
  std::function<std::unique_ptr<Policy>(PolicyHost&, const PolicyConfig&)> make;
  bool ticks = false;
  bool draws_at_random = false;  ///< From `PolicyConfig::seed`, so that a sweep should repeat its runs.

  bool sees_every_use() const { return input != PolicyInput::usage_bits; }
};

const std::deque<PolicyKind>& policy_kinds();
/// Adds a policy of one's own, which `os.policy` and the untimed replay then take by name.
void register_policy(PolicyKind kind);
/// Throws the Error for a policy whose `choose_victim` has broken its contract.
[[noreturn]] void refuse_victim(const std::string& policy, Slot slot);
/// Throws an InputError that suggests a name.
const PolicyKind& find_policy(const std::string& name);

}  // namespace mmusim
