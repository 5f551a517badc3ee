// Hagmann's Cluster LRU: each victim is the least recently used of the next few frames, going by sampled histories.
#include <mmusim/policy/builtin.h>
#include <mmusim/policy/histories.h>

namespace mmusim {
namespace {

class ClusterLru final : public Policy {
 public:
  ClusterLru(PolicyHost& host, const PolicyConfig& config)
      : host_(host), cluster_(config.cluster), histories_(host, config.spt_gap) {}

  void on_load(Slot slot, PageId page) override {
    face_.add(slot);
    histories_.load(slot, page);
  }
  void on_remove(Slot slot) override { face_.remove(slot); }
  std::optional<Slot> hand() const override { return Slot{next_}; }

  void on_tick() override {
    for (u32 slot = 0; slot < face_.positions(); ++slot) {
      if (face_.contains(Slot{slot})) histories_.sample(Slot{slot});
    }
    histories_.next_epoch();
  }

  Slot choose_victim() override {
    for (;;) {
      const auto end = static_cast<u32>(std::min<u64>(next_ + cluster_, face_.positions()));
      std::optional<Slot> least;
      for (u32 index = std::exchange(next_, end == face_.positions() ? 0 : end); index < end; ++index) {
        const Slot slot{index};
        if (!face_.contains(slot) || !host_.evictable(slot)) continue;
        histories_.look(slot);
        if (!least || histories_[slot].recency() < histories_[*least].recency()) least = slot;
      }
      if (least) return *least;
    }
  }

 private:
  PolicyHost& host_;
  u64 cluster_;
  Histories histories_;
  SlotRing face_;
  u32 next_ = 0;
};

}  // namespace

std::unique_ptr<Policy> make_cluster_lru(PolicyHost& host, const PolicyConfig& config) {
  return std::make_unique<ClusterLru>(host, config);
}

}  // namespace mmusim
