#include <mmusim/check/search.h>

#include <algorithm>

namespace mmusim::check {

bool Search::run(const Visit& visit) {
  visit_ = &visit;
  if (follow_from({request_.space, latest_moment})) return true;
  if (!request_.is_translated()) return false;
  spaces_ = history_.spaces();
  // A change to or from Bare takes effect at once. Another change of mode does not.
  const bool is_bare = request_.space.satp.levels == 0;
  return std::any_of(spaces_.begin(), spaces_.end(), [&](const Held<Space>& space) {
    const bool is_excluded =
        space.value.shares_machine_with(request_.space) && is_bare != (space.value.satp.levels == 0);
    return !is_excluded && follow_from(space);
  });
}

bool Search::follow_from(const Held<Space>& space) {
  made_.space = space.value;
  space_held_ = space.until;
  const auto follow_under = [&](const riscv::Pmp* pmp, Moment held) {
    pmp_held_ = held;
    Walk walk(evidence_.features, made_, pmp);
    if (watched_) walk.watch(watched_->first, watched_->second);
    // That an address did not fit an earlier mode is nothing that an MMU keeps.
    const bool is_kept = walk.ruling().rule != Rule::not_canonical || made_.space == request_.space;
    return is_kept && follow(walk, {});
  };
  const Span<const Held<riscv::Pmp>> protections = history_.protections();
  if (protections.empty()) return follow_under(nullptr, latest_moment);
  return std::any_of(std::make_reverse_iterator(protections.end()), std::make_reverse_iterator(protections.begin()),
                     [&](const Held<riscv::Pmp>& pmp) { return follow_under(&pmp.value, pmp.until); });
}

bool Search::follow(const Walk& walk, const Ages& ages) {
  const auto visit = [&] {
    return (*visit_)({walk, made_.space, standing_of(walk, ages), ages.was_read, ages.latest_read});
  };
  if (walk.want() == Walk::Want::nothing) return visit();
  // An MMU may write before it has read the rest of a walk.
  if (evidence_.goes_by_reads && walk.may_set() != 0 && visit()) return true;
  if (walk.want() == Walk::Want::hgatp) return follow_roots(walk, ages);
  const PhysicalAddress own = walk.next_entry();
  if (follow_entry(walk, ages, own)) return true;
  if (!evidence_.features.svnapot || walk.next_level() != 0) return false;
  // Any of sixteen entries may have been cached for all.
  const PageSize group = PageSize::from_bytes(16 * sizeof(u64));
  for (u64 offset = 0; offset < group.bytes(); offset += sizeof(u64)) {
    if (group.base(own) + offset != own && follow_entry(walk, ages, group.base(own) + offset)) return true;
  }
  return false;
}

/// Each address of a guest's may have been translated under any hgatp that had its VMID.
bool Search::follow_roots(const Walk& walk, const Ages& ages) {
  const auto follow_root = [&](const Satp& hgatp, Moment held) {
    Walk next = walk;
    Ages later = ages;
    later.second = {held, held};
    next.take(hgatp);
    end_second_leg(next, walk.purpose(), later);
    return follow(next, later);
  };
  if (spaces_.empty()) return follow_root(*made_.space.hgatp, latest_moment);
  std::vector<Held<Satp>> roots;
  for (const auto& [space, until, read] : spaces_) {
    if (!space.shares_machine_with(made_.space)) continue;
    const auto known = std::find_if(roots.begin(), roots.end(),
                                    [&root = *space.hgatp](const Held<Satp>& one) { return one.value == root; });
    Held<Satp>& root = known != roots.end() ? *known : roots.emplace_back(Held<Satp>{*space.hgatp});
    root.until = std::max(root.until, until);
  }
  return std::any_of(roots.begin(), roots.end(), [&](const auto& root) { return follow_root(root.value, root.until); });
}

bool Search::follow_entry(const Walk& walk, const Ages& ages, PhysicalAddress entry) {
  const auto follow_one = [&](const Held<Word>& value) {
    const bool applies =
        entry == walk.next_entry() || (pte::is_leaf(value.value.bits) && (value.value.bits & pte::napot) != 0);
    return applies && follow_value(walk, ages, entry, value);
  };
  const Span<const Held<Word>> values = history_.values_of(entry);
  std::optional<Word> present;
  if (!evidence_.goes_by_reads || evidence_.features.is_beyond_memory(entry)) {
    present = evidence_.present(entry).value_or(Word{});
    const auto* const same =
        std::find_if(values.begin(), values.end(), [&](const Held<Word>& value) { return value.value == *present; });
    if (follow_one({*present, latest_moment, same != values.end() ? same->read : 0})) return true;
  }
  return std::any_of(std::make_reverse_iterator(values.end()), std::make_reverse_iterator(values.begin()),
                     [&](const Held<Word>& value) { return !(present == value.value) && follow_one(value); });
}

bool Search::follow_value(Walk walk, Ages ages, PhysicalAddress entry, Held<Word> value) {
  const Stage stage = walk.next_stage();
  const Walk::Purpose purpose = walk.purpose();
  LegAge& age = stage == Stage::first ? ages.first : ages.second;
  const bool is_root = !walk.leg(stage).word;
  if (stage == Stage::first) {
    value.until = std::min(value.until, ages.table_located);
    // Another address space's table can be reached only while it is in use, unless a global pointer leads there.
    if (is_root || !(is_own() || walk.leg(stage).is_global)) value.until = std::min(value.until, space_held_);
  } else if (is_root) {
    value.until = std::min(value.until, age.last);
  }
  age = {is_root ? latest_moment : std::min(age.above, age.last), value.until};
  ages.was_read = ages.was_read && value.read != 0;
  ages.latest_read = std::max(ages.latest_read, value.read);
  walk.take(entry, value.value);
  if (stage == Stage::second) end_second_leg(walk, purpose, ages);
  return follow(walk, ages);
}

/// If it has ended. HFENCE.GVMA need not drop a guest's entry that was reached by a mapping which it covers.
void Search::end_second_leg(const Walk& walk, Walk::Purpose purpose, Ages& ages) const {
  if (walk.want() == Walk::Want::entry && walk.next_stage() == Stage::second) return;
  const Moment fence = fence_over(walk.leg(Stage::second), ages.second, {Fence::Kind::gvma, {}, made_.space.vmid()});
  if (purpose == Walk::Purpose::table && walk.want() == Walk::Want::entry) {
    ages.table_located = fence != 0 ? fence - 1 : latest_moment;
  } else {
    ages.second_fence = std::max(ages.second_fence, fence);
  }
}

FenceScope Search::first_scope(bool is_global) const {
  const Space& space = made_.space;
  return {space.hgatp && made_.is_translated() ? Fence::Kind::vvma : Fence::Kind::sfence, space.vmid(),
          is_global ? std::nullopt : std::optional(space.satp.asid)};
}

Standing Search::standing_of(const Walk& walk, const Ages& ages) const {
  const Leg& first = walk.leg(Stage::first);
  if (!made_.space.shares_machine_with(request_.space)) return Standing::foreign_guest;
  if (!is_own() && !first.is_global) return Standing::foreign_asid;
  // A walk that has failed before its first entry depends on satp alone.
  const LegAge age = first.word || first.levels == 0 ? ages.first : LegAge{space_held_, space_held_};
  const Moment fence = fence_over(first, age, first_scope(first.is_global));
  if (pmp_held_ != latest_moment && has_outlived_pmp(walk)) return Standing::old_pmp;
  if (fence == 0 && ages.second_fence == 0) return Standing::allowed;
  if (std::max(fence, ages.second_fence) == history_.last_reset()) return Standing::before_reset;
  return fence != 0 ? Standing::fenced : Standing::fenced_in_second_stage;
}

/// For a guest, HFENCE.GVMA is enough, though it may leave entries of the guest's that could no longer be read.
bool Search::has_outlived_pmp(const Walk& walk) const {
  const bool is_fenced = pmp_held_ < history_.last_wide_fence(first_scope(true), since_);
  if (!made_.space.hgatp || !made_.is_translated()) return is_fenced;
  if (pmp_held_ >= history_.last_wide_fence({Fence::Kind::gvma, {}, {}}, since_)) return false;
  const bool is_of_guests_entries = walk.leg(Stage::first).word && walk.fault() != FaultKind::access;
  return is_fenced || !is_of_guests_entries || (walk.physical() && !walk.is_permitted_by(evidence_.present_pmp()));
}

/// The last fence that has ended the leg, or zero. "Supervisor Memory-Management Fence Instruction": one that names an
/// address covers only leaves, and one that names an ASID spares global mappings. A pointer may outlive the first kind
/// even where a leaf has taken its place, but an invalid entry may not.
Moment Search::fence_over(const Leg& leg, const LegAge& age, const FenceScope& scope) const {
  if (std::min(age.above, age.last) >= history_.now()) return 0;
  if (const Moment wide = history_.last_wide_fence(scope, since_); std::min(age.above, age.last) < wide) return wide;
  if (!leg.word) return 0;
  const Moment fence = history_.last_address_fence(scope, leg.address, leg.level, since_);
  if (age.last >= fence) return 0;
  if (leg.level == 0 || leg.has_leaf()) return fence;
  return !pte::is_pointer(leg.word->bits) && has_been_a_leaf_since(leg.entry, fence) ? fence : 0;
}

bool Search::has_been_a_leaf_since(PhysicalAddress entry, Moment moment) const {
  const auto is_leaf = [](const Word& word) { return !word.fails && pte::is_leaf(word.bits); };
  const Span<const Held<Word>> values = history_.values_of(entry);
  return is_leaf(evidence_.present(entry).value_or(Word{})) &&
         std::all_of(values.begin(), values.end(),
                     [&](const Held<Word>& value) { return value.until < moment || is_leaf(value.value); });
}

}  // namespace mmusim::check
