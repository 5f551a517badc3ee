#include <mmusim/observe/shootdown_profile.h>

namespace mmusim {

ShootdownProfile::ShootdownProfile(EventHub& events, Stats& stats)
    : listener_(events), references_(stats.counter("references")) {
  listener_.on(this, &ShootdownProfile::on_begun);
  listener_.on(this, &ShootdownProfile::on_received);
  listener_.on(this, &ShootdownProfile::on_sent);
  listener_.on<event::ShootdownDeferred>([this](const auto& /*deferred*/) { ++open_.at(latest_).deferred; });
  listener_.on<event::Fence>([this](const auto& fence) {
    const u64 since = fence.dropped_any.value_or(false) ? 0 : fences_since_drop_.value_or(0) + 1;
    fences_since_drop_ = fence.dropped_any ? std::optional(since) : std::nullopt;
  });
  listener_.on<event::CountsRestarted>([this](const auto& /*restart*/) {
    by_cause_ = {};
    all_ = {};
  });
}

void ShootdownProfile::on_begun(const event::ShootdownBegun& begun) {
  latest_ = begun.number;
  open_[latest_] = {begun.cause};
  is_within_latest_ = true;
  if (begun.was_deferred) return;
  update(latest_, [this](Tally& tally) {
    ++tally.count;
    if (!tally.first_after) tally.first_after = references_;
  });
}

void ShootdownProfile::on_received(const event::ShootdownReceived& received) {
  const u64 number = received.number != 0 ? received.number : latest_;
  update(number, [&](Tally& tally) {
    tally.receiver.add(received.time.length().value);
    tally.judged += fences_since_drop_ ? 1 : 0;
    tally.in_vain += fences_since_drop_ >= received.fences ? 1 : 0;
  });
  if (!is_within_latest_ && --open_.at(number).deferred == 0) open_.erase(number);
}

void ShootdownProfile::on_sent(const event::ShootdownSent& sent) {
  update(sent.number, [&](Tally& tally) { tally.sender.add(sent.time.length().value); });
  is_within_latest_ = false;
  if (open_.at(sent.number).deferred == 0) open_.erase(sent.number);
}

}  // namespace mmusim
