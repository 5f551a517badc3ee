#include <cosim/mmu/bench.h>

#include <algorithm>

namespace mmusim::cosim {

void MmuBench::perform(const check::Operation& operation) {
  operation.after ? harness_.pass(*operation.after) : finish();
  log_.add(operation);
  const check::Action& action = operation.action;
  if (const auto* const translate = std::get_if<check::Translate>(&action)) {
    delays_ = translate->delays != 0 ? std::optional(Random(translate->delays)) : std::nullopt;
    is_slow_ = translate->delays >= slow_delays;
    harness_.ask(translate->request);
    if (translate->race) races_.push_back(*translate->race);
  } else if (const auto* const change = std::get_if<check::SetEntry>(&action)) {
    set(*change);
  } else if (const auto* const fence = std::get_if<check::Fence>(&action)) {
    operation.after ? harness_.fence_soon(*fence, 0) : harness_.fence(*fence);
  } else if (const auto* const pmp = std::get_if<check::SetPmp>(&action)) {
    harness_.set_pmp(*pmp);
  } else if (const auto* const abort = std::get_if<check::Abort>(&action)) {
    harness_.abort(abort->of_fetches);
  } else {
    const bool forgets = std::holds_alternative<check::Reset>(action);
    races_.clear();
    if (forgets) words_.clear();
    harness_.reset(forgets);
  }
}

void MmuBench::finish() {
  harness_.finish();
  for (const check::Race& missed : std::exchange(races_, {})) {
    set(missed.change);
    if (missed.fence) harness_.fence(*missed.fence);
  }
}

/// An entry's first value is taken to have been there from the start, unless the design has read it before.
void MmuBench::set(const check::SetEntry& change) {
  harness_.referee.log(change);
  const auto before = words_.find(change.address.value);
  if (before != words_.end()) harness_.referee.checker().history().note_value(change.address, before->second);
  if (change.word == check::Word{}) {
    words_.erase(change.address.value);
  } else {
    words_[change.address.value] = change.word;
  }
}

check::Word MmuBench::peek(PhysicalAddress entry) {
  const auto found = words_.find(entry.value);
  return found != words_.end() ? found->second : check::Word{};
}

u64 MmuBench::serve(PhysicalAddress entry, std::optional<u64> written) {
  if (written) words_[entry.value] = {*written};
  const u64 latency = 1 + (delays_ ? delays_->below(delays_->chance(0.02) ? 40 : is_slow_ ? 12 : 3) : 0);
  const auto due =
      std::find_if(races_.begin(), races_.end(), [&](const check::Race& one) { return one.change.address == entry; });
  if (due == races_.end()) return latency;
  const check::Race race = *due;
  races_.erase(due);
  set(race.change);
  // It may come before the entry does, with it, or after it.
  if (race.fence) harness_.fence_soon(*race.fence, delays_ ? delays_->below(latency + 2) : 0);
  return latency;
}

}  // namespace mmusim::cosim
