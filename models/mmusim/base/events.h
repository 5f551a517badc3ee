// How the parts of a machine report what they do, and how others listen. The events are in base/events/.
#pragma once

#include <mmusim/base/events/cores.h>
#include <mmusim/base/events/cpu.h>
#include <mmusim/base/events/hart.h>
#include <mmusim/base/events/host.h>
#include <mmusim/base/events/mmu.h>
#include <mmusim/base/events/os.h>

#include <algorithm>
#include <map>
#include <memory>
#include <typeindex>

namespace mmusim {

/// A machine has one, in its `Stats`. A copy starts with no listeners.
class EventHub : private detail::MmuChannels,
                 private detail::CpuChannels,
                 private detail::OsChannels,
                 private detail::CoreChannels,
                 private detail::HostChannels,
                 private detail::HartChannels {
 public:
  EventHub() = default;
  EventHub(const EventHub& /*other*/) : EventHub() {}
  EventHub& operator=(const EventHub& /*other*/) { return *this; }  // NOLINT(bugprone-unhandled-self-assignment)
  ~EventHub() = default;

  /// Whether anyone listens for any of these.
  template <class... Reported>
  bool is_heard() const {
    return (!detail::Channel<Reported>::subscriptions.empty() || ...);
  }

  /// `make` returns the event, and is called only if someone listens for it.
  template <class Make>
  void report(Make&& make) const {
    if (rarely(is_heard<decltype(make())>())) deliver(make());
  }

  /// The hub's own listener of this class. The first call makes it, as `Kept(hub, arguments...)`.
  template <class Kept, class... Arguments>
  Kept& keep(Arguments&&... arguments) {
    std::shared_ptr<void>& kept = kept_[typeid(Kept)];
    if (!kept) kept = std::make_shared<Kept>(*this, std::forward<Arguments>(arguments)...);
    return *static_cast<Kept*>(kept.get());
  }

 private:
  friend class Listener;

  template <class Reported>
  [[gnu::noinline]] void deliver(const Reported& reported) const {
    for (const auto& subscription : detail::Channel<Reported>::subscriptions) subscription.call(reported);
  }

  template <class Reported>
  auto& subscriptions_to() {
    return detail::Channel<Reported>::subscriptions;
  }

  std::map<std::type_index, std::shared_ptr<void>> kept_;
  std::shared_ptr<EventHub*> self_ = std::make_shared<EventHub*>(this);  ///< For listeners that outlive the hub.
};

/// Calls functions on a hub's events, for as long as it lives. An event is valid only during the call, in which no
/// one may start or stop listening for that same kind.
class Listener {
 public:
  explicit Listener(EventHub& hub) : hub_(hub.self_) {}
  Listener(const Listener&) = delete;
  Listener& operator=(const Listener&) = delete;
  ~Listener() { stop(); }

  /// As in `on<event::Fill>([](const event::Fill& fill) { ... })`.
  template <class Reported, class Call>
  void on(Call call) {
    const std::shared_ptr<EventHub*> hub = hub_.lock();
    if (!hub) return;
    (*hub)->subscriptions_to<Reported>().push_back({this, std::move(call)});
    removals_.push_back(&Listener::remove_from<Reported>);
  }

  /// As in `on(this, &MyListener::on_fill)`.
  template <class Owner, class Reported>
  void on(Owner* owner, void (Owner::*call)(const Reported&)) {
    on<Reported>([owner, call](const Reported& reported) { (owner->*call)(reported); });
  }

  bool is_listening() const { return !removals_.empty(); }

  void stop() {
    const std::shared_ptr<EventHub*> hub = hub_.lock();
    for (const Removal removal : removals_) {
      if (hub) (this->*removal)(**hub);
    }
    removals_.clear();
  }

 private:
  using Removal = void (Listener::*)(EventHub&) const;

  template <class Reported>
  void remove_from(EventHub& hub) const {
    auto& all = hub.subscriptions_to<Reported>();
    all.erase(std::remove_if(all.begin(), all.end(), [this](const auto& one) { return one.listener == this; }),
              all.end());
  }

  std::weak_ptr<EventHub*> hub_;
  std::vector<Removal> removals_;
};

}  // namespace mmusim
