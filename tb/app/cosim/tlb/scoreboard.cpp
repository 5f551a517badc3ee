// Judges a TLB whose replacement is unknown, by remembering every translation that it could still hold.
#include <cosim/tlb/checker.h>

#include <algorithm>
#include <map>
#include <set>
#include <unordered_map>
#include <vector>

namespace mmusim::cosim {
namespace {

bool visible_in(const Translation& entry, Asid asid) { return entry.is_global() || entry.asid == asid; }

/// A design may hold a huge page as smaller pieces.
bool leads_to(const Translation& entry, const Translation& hit, VirtualAddress address) {
  return entry.physical(address) == hit.physical(address) && hit.size.shift() <= entry.size.shift();
}

class Scoreboard final : public TlbChecker {
 public:
  explicit Scoreboard(PageFlags stored) : stored_(stored) {}

  std::optional<Finding> judge(const Operation& operation, Answer& answer) override {
    const std::optional<Finding> finding = judge_search(operation, answer);
    if (operation.read && operation.index < wired_.size()) {
      std::optional<Translation> written = wired_[operation.index];
      if (written) written->flags &= stored_;
      if (!(written == answer.read))
        return Finding{"the wired entry as it was written: " + (written ? mmusim::describe(*written) : "empty")};
    }
    if (operation.changes_entries()) apply(operation);
    // A search that meets a change may see the state before it or after it.
    return finding && (!operation.changes_entries() || judge_search(operation, answer)) ? finding : std::nullopt;
  }

  bool may_hold(VirtualAddress address, Asid asid) override {
    bool found = false;
    for_each_covering(address, [&](const Known& known) { found = found || is_usable(known, asid); });
    return found;
  }

 private:
  struct Known {
    Translation entry;
    u64 since;  ///< Zero once an invalidation of its address, or an update, has ended it.
  };

  bool is_live(const Known& known) const {
    const auto flushed = asid_flushed_.find(known.entry.asid);
    return known.since > all_flushed_ &&
           (known.entry.is_global() || flushed == asid_flushed_.end() || known.since > flushed->second);
  }

  bool is_usable(const Known& known, Asid asid) const { return is_live(known) && visible_in(known.entry, asid); }

  template <class Visit>
  void for_each_covering(VirtualAddress address, Visit&& visit) {
    for (const unsigned shift : shifts_) {
      const auto found = known_.find(PageSize::from_shift(shift).base(address).value);
      if (found == known_.end()) continue;
      for (Known& known : found->second) {
        if (known.entry.size.shift() == shift) visit(known);
      }
    }
  }

  PageFlags differences(const Translation& entry, const Translation& hit) const {
    return static_cast<PageFlags>(raw(entry.flags) ^ raw(hit.flags)) & stored_;
  }

  std::optional<Finding> judge_search(const Operation& operation, Answer& answer) {
    if (operation.search == Search::none) return std::nullopt;
    const VirtualAddress address = operation.address;
    for (const auto& entry : wired_) {
      if (!entry || entry->size.base(address) != entry->page || !visible_in(*entry, operation.asid)) continue;
      if (!answer.hit || !leads_to(*entry, *answer.hit, address) || differences(*entry, *answer.hit) != PageFlags::none)
        return Finding{"a hit on the wired entry " + mmusim::describe(*entry)};
      answer.hit->flags = entry->flags;
      return std::nullopt;
    }
    if (!answer.hit) return std::nullopt;

    const Translation* right = nullptr;
    for_each_covering(address, [&](const Known& known) {
      if (is_usable(known, operation.asid) && leads_to(known.entry, *answer.hit, address) &&
          differences(known.entry, *answer.hit) == PageFlags::none) {
        right = &known.entry;
      }
    });
    if (right == nullptr) return diagnose(address, operation.asid, *answer.hit);
    answer.hit->flags = right->flags;
    return std::nullopt;
  }

  Finding diagnose(VirtualAddress address, Asid asid, const Translation& hit) {
    Finding finding{"a miss", Finding::Kind::wrong};
    const char* verdict = "wrong";
    std::vector<const Translation*> allowed;
    for_each_covering(address, [&](const Known& known) {
      if (is_usable(known, asid)) allowed.push_back(&known.entry);
      if (!leads_to(known.entry, hit, address)) return;
      const bool is_own = visible_in(known.entry, asid);
      if (is_usable(known, asid)) {
        finding = {"a miss", Finding::Kind::wrong_flags, differences(known.entry, hit)};
      } else if (differences(known.entry, hit) == PageFlags::none) {
        finding.kind = is_own ? Finding::Kind::stale : Finding::Kind::foreign;
        verdict = is_own ? "stale" : "foreign";
      }
    });
    finding.entries_overlap = allowed.size() > 1;
    for (const Translation* entry : Span<const Translation*>(allowed).first(3))
      finding.expected += ", or " + mmusim::describe(*entry);
    finding.expected += std::string("; this translation is ") + verdict;
    return finding;
  }

  /// Earlier fills of the page stay allowed. A few that have ended are kept, so that a stale hit can be called one.
  void add(const Translation& entry) {
    constexpr std::size_t kept = 8;
    shifts_.insert(entry.size.shift());
    std::vector<Known>& all = known_[entry.page.value];
    const auto is_spent = [&](const Known& known) {
      return known.entry == entry || (!is_live(known) && &known + kept < all.data() + all.size());
    };
    all.erase(std::remove_if(all.begin(), all.end(), is_spent), all.end());
    all.push_back({entry, ++time_});
  }

  /// Where several entries may answer, nobody can say which of them the design has rewritten.
  void update(const Translation& entry) {
    std::vector<Known*> held;
    for_each_covering(entry.page, [&](Known& known) {
      if (is_usable(known, entry.asid)) held.push_back(&known);
    });
    if (held.size() == 1 && held[0]->entry.size == entry.size) held[0]->since = 0;
    if (!held.empty()) add(entry);
  }

  void invalidate(const Invalidation& which) {
    if (!which.address) {
      u64& flushed_at = which.asid ? asid_flushed_[*which.asid] : all_flushed_;
      flushed_at = ++time_;
      return;
    }
    for_each_covering(*which.address, [&](Known& known) {
      if (which.covers_owner(known.entry.asid, known.entry.is_global())) known.since = 0;
    });
  }

  void apply(const Operation& operation) {
    if (operation.store == Store::write && operation.index < wired_.size()) {
      wired_[operation.index] = operation.entry;
    } else if (operation.entry && operation.store == Store::update) {
      update(*operation.entry);
    } else if (operation.entry) {
      add(*operation.entry);
    }
    if (operation.flush) invalidate(*operation.flush);
    if (!operation.wired) return;
    for (std::size_t index = *operation.wired; index < wired_.size(); ++index) {
      if (wired_[index]) add(*wired_[index]);
    }
    wired_.resize(*operation.wired);
  }

  PageFlags stored_;
  std::unordered_map<u64, std::vector<Known>> known_;  ///< By page address.
  std::set<unsigned> shifts_;
  std::vector<std::optional<Translation>> wired_;
  std::map<Asid, u64> asid_flushed_;
  u64 all_flushed_ = 0;
  u64 time_ = 0;
};

}  // namespace

std::unique_ptr<TlbChecker> make_scoreboard(PageFlags stored) { return std::make_unique<Scoreboard>(stored); }

}  // namespace mmusim::cosim
