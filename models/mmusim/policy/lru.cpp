// Least recently used, exactly.
#include <mmusim/policy/builtin.h>
#include <mmusim/policy/slots.h>

namespace mmusim {
namespace {

class Lru final : public Policy {
 public:
  explicit Lru(PolicyHost& host) : host_(host) {}

  void on_load(Slot slot, PageId /*page*/) override { by_use_.push(slot); }
  void on_remove(Slot slot) override { by_use_.remove(slot); }
  void on_first_use(Slot slot) override { by_use_.make_newest(slot); }
  void on_use(Slot slot) override { by_use_.make_newest(slot); }
  Slot choose_victim() override { return by_use_.oldest_evictable(host_); }

 private:
  PolicyHost& host_;
  SlotQueue by_use_;
};

}  // namespace

std::unique_ptr<Policy> make_lru(PolicyHost& host, const PolicyConfig& /*config*/) {
  return std::make_unique<Lru>(host);
}

}  // namespace mmusim
