// First in, first out.
#include <mmusim/policy/builtin.h>
#include <mmusim/policy/slots.h>

namespace mmusim {
namespace {

class Fifo final : public Policy {
 public:
  explicit Fifo(PolicyHost& host) : host_(host) {}

  void on_load(Slot slot, PageId /*page*/) override { by_arrival_.push(slot); }
  void on_remove(Slot slot) override { by_arrival_.remove(slot); }
  Slot choose_victim() override { return by_arrival_.oldest_evictable(host_); }

 private:
  PolicyHost& host_;
  SlotQueue by_arrival_;
};

}  // namespace

std::unique_ptr<Policy> make_fifo(PolicyHost& host, const PolicyConfig& /*config*/) {
  return std::make_unique<Fifo>(host);
}

}  // namespace mmusim
