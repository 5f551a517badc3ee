#include <mmusim/check/history.h>

#include <algorithm>

namespace mmusim::check {

Held<Word>& History::note(PhysicalAddress entry, Word word, Moment until) {
  auto& [only, values] = values_[entry.value];
  if (!only) only = {word};
  if (values.empty() && only->value == word) {
    only->until = std::max(only->until, until);
    return *only;
  }
  if (values.empty()) values.push_back(*only);
  Held<Word> held{word, until};
  const auto same = std::find_if(values.begin(), values.end(), [&](const auto& one) { return one.value == word; });
  if (same != values.end()) {
    held = {word, std::max(until, same->until), same->read};
    values.erase(same);
  }
  if (values.size() == most_values) values.erase(values.begin());
  return values.emplace_back(held);
}

void History::note_space(const Space& space) {
  std::optional<Space>& current = current_.at(space.hgatp ? 1 : 0);
  if (current == space) return;
  leave(current);
  current = space;
}

void History::leave(std::optional<Space>& space) {
  if (space) spaces_[{space->satp.encode(), space->hgatp ? ~space->hgatp->encode() : 0}] = {*space, now_};
  space.reset();
}

void History::note_pmp(const riscv::Pmp& pmp) {
  if (!protections_.empty()) protections_.back().until = now_;
  // A few that a fence has ended are kept, so that their use can be called stale.
  constexpr std::size_t most_ended = 4;
  while (protections_.size() >= most_values ||
         (protections_.size() > most_ended && protections_[most_ended].until < last_wide_fence({}, latest_moment))) {
    protections_.erase(protections_.begin());
  }
  protections_.push_back({pmp, latest_moment});
}

void History::note_fence(const Fence& fence) {
  ++now_;
  const FenceScope scope{fence.kind, fence.hgatp.asid, fence.id};
  const auto note = [this](Moments& moments) { moments = {now_, moments[0], moments[1], moments[2]}; };
  if (!fence.address) return note(wide_fences_[key_of(scope, 0, no_level)]);
  for (unsigned level = 0; level < (features_.is_rv32 ? 2 : 5); ++level)
    note(address_fences_[key_of(scope, *fence.address, level)]);
}

/// What a reset has just ended is kept until the next, so that its use can be named.
void History::note_reset() {
  for (std::optional<Space>& space : current_) leave(space);
  reset_ = ++now_;
  values_.age();
  spaces_.age();
  wide_fences_.clear();
  address_fences_.clear();
  if (!protections_.empty()) protections_.erase(protections_.begin(), protections_.end() - 1);
}

Span<const Held<Word>> History::values_of(PhysicalAddress entry) const {
  const Values* const values = values_.find(entry.value);
  if (values == nullptr || !values->only) return {};
  return values->several.empty() ? Span<const Held<Word>>(&*values->only, 1) : values->several;
}

std::vector<Held<Space>> History::spaces() const {
  std::vector<Held<Space>> all;
  spaces_.for_each([&](const Held<Space>& held) {
    if (!(current_.at(held.value.hgatp ? 1 : 0) == held.value)) all.push_back(held);
  });
  for (const std::optional<Space>& space : current_) {
    if (space) all.push_back({*space, now_});
  }
  return all;
}

WideKey History::key_of(const FenceScope& scope, u64 address, unsigned level) const {
  const u64 vmid = scope.kind == Fence::Kind::vvma ? raw(scope.vmid) : 0;
  const u64 owner = scope.owner ? raw(*scope.owner) + 1 : 0;
  return {level == no_level ? 0 : address >> features_.span_of(level).shift(),
          owner << 24 | vmid << 8 | u64{raw(scope.kind)} << 4 | level};
}

Moment History::last_fence(const FenceScope& scope, u64 address, unsigned level, Moment limit) const {
  const auto last_of = [&](std::optional<Asid> owner) -> Moment {
    const WideKey key = key_of({scope.kind, scope.vmid, owner}, address, level);
    const Moments* const moments = (level == no_level ? wide_fences_ : address_fences_).find(key);
    if (moments == nullptr) return 0;
    const auto* const found = std::find_if(moments->begin(), moments->end(), [&](Moment one) { return one <= limit; });
    return found != moments->end() ? *found : 0;
  };
  return std::max(last_of(std::nullopt), scope.owner ? last_of(scope.owner) : 0);
}

Moment History::last_wide_fence(const FenceScope& scope, Moment limit) const {
  return std::max(reset_, last_fence(scope, 0, no_level, limit));
}

Moment History::last_address_fence(const FenceScope& scope, u64 address, unsigned level, Moment limit) const {
  return last_fence(scope, address, level, limit);
}

}  // namespace mmusim::check
