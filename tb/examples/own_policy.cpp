// A page-replacement policy of one's own, run in the whole timed machine: last in, first out.
#include <mmusim/platform/simulate.h>
#include <mmusim/policy/slots.h>
#include <mmusim/trace/generate/generate.h>

#include <iostream>

namespace {

using mmusim::Slot;

class Lifo final : public mmusim::Policy {
 public:
  explicit Lifo(mmusim::PolicyHost& host) : host_(host) {}

  void on_load(Slot slot, mmusim::PageId /*page*/) override { by_arrival_.push(slot); }
  void on_remove(Slot slot) override { by_arrival_.remove(slot); }

  Slot choose_victim() override {
    Slot slot = by_arrival_.newest();
    while (!host_.evictable(slot)) slot = by_arrival_.older(slot);
    return slot;
  }

 private:
  mmusim::PolicyHost& host_;
  mmusim::SlotQueue by_arrival_;
};

}  // namespace

extern "C" int sc_main(int /*count*/, char** /*words*/) try {
  mmusim::register_policy(
      {"lifo", "last in, first out", mmusim::PolicyInput::usage_bits,
       [](mmusim::PolicyHost& host, const mmusim::PolicyConfig& /*config*/) { return std::make_unique<Lifo>(host); }});
  mmusim::Settings settings;
  settings.use_preset("textbook");
  settings.set("os.policy=lifo");
  settings.set("os.frames=49");

  mmusim::GeneratorConfig loop;
  loop.kind = "loop";
  mmusim::Workload workload;
  workload.add("200 laps of 50 pages", mmusim::generate(loop));

  // The first 48 pages stay for good, and the last two take turns in one frame.
  const int faults = mmusim::simulate(settings, workload)["os"]["page_faults"];
  std::cout << faults << " page faults\n";
  return faults == 48 + 2 * 200 ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << error.what() << "\n";
  return 1;
}
