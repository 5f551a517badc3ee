// A trace source of one's own: the probes of binary searches, made as the machine asks for them.
#include <mmusim/base/random.h>
#include <mmusim/platform/simulate.h>

#include <iostream>

namespace {

using mmusim::u64;

class BinarySearches final : public mmusim::TraceSource {
 public:
  static constexpr u64 searches = 10'000;
  static constexpr unsigned probes = 20;

  bool read(mmusim::Batch& batch) override {
    batch = {};
    if (done_++ >= searches) return false;
    const u64 wanted = random_.below(mmusim::bit(probes));
    for (unsigned undecided = probes; undecided-- > 0;) {
      const u64 middle = (wanted >> undecided | 1) << undecided;
      batch.references.push_back({mmusim::VirtualAddress{middle * 8}, 0, 8, mmusim::AccessKind::load});
    }
    return true;
  }

 private:
  mmusim::Random random_{1};
  u64 done_ = 0;
};

}  // namespace

extern "C" int sc_main(int /*count*/, char** /*words*/) try {
  mmusim::Settings settings;
  settings.use_preset("modern");
  mmusim::Workload workload;
  workload.add("binary searches", std::make_unique<BinarySearches>());
  const mmusim::Json result = mmusim::simulate(settings, workload);
  std::cout << result["tlb"]["misses"] << " misses in " << result["references"] << " references\n";
  return result["references"] == BinarySearches::searches * BinarySearches::probes ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << error.what() << "\n";
  return 1;
}
