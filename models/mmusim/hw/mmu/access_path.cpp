#include <mmusim/hw/mmu/access_path.h>
#include <mmusim/hw/mmu/core.h>
#include <mmusim/hw/mmu/external_path.h>
#include <mmusim/hw/mmu/virtual_cache.h>

namespace mmusim::detail {
namespace {

class VirtuallyCachedPath final : public AccessPath {
 public:
  VirtuallyCachedPath(const CacheConfig& config, MmuParts& parts, Initiator& memory, Stats& stats)
      : AccessPath(parts, memory), cache_(config, memory, stats) {}

  void translate(const Access& access, unsigned bytes, Attempt attempt, Timeline& time, Outcome& outcome) override {
    const std::optional<Translation> cached = cache_.find(access, bytes, parts_.state.asid, parts_.state.controls);
    if (!cached) return AccessPath::translate(access, bytes, attempt, time, outcome);
    parts_.report_use(*cached, access);
    outcome = {*cached};
  }

  /// The cache holds only tags, so the bytes go by debug transport.
  void transfer(tlm::tlm_generic_payload& payload, const Access& access, const Translation& translation,
                Timeline& time) override {
    cache_.use(access, payload.get_data_length(), copy_of(translation), parts_.state.asid, time);
    const bool moved = memory_->transport_dbg(payload) == payload.get_data_length();
    payload.set_response_status(moved ? tlm::TLM_OK_RESPONSE : tlm::TLM_ADDRESS_ERROR_RESPONSE);
  }

  void invalidate(const Invalidation& which, Timeline& time) override {
    cache_.flush(which, parts_.tlb.page_size(), time);
  }
  bool is_direct() const override { return false; }

 private:
  VirtualCache cache_;
};

}  // namespace

[[gnu::flatten]] void AccessPath::translate(const Access& access, unsigned /*bytes*/, Attempt attempt, Timeline& line,
                                            Outcome& outcome) {
  Time time(line);
  const Answer answer = MmuCore(parts_, parts_.walker.socket(), outcome).translate(access, attempt, time);
  if (answer.fault != Fault::none) return;
  outcome.translation = *answer.page;
  outcome.fault = Fault::none;
  outcome.miss = answer.miss;
}

std::unique_ptr<AccessPath> make_access_path(const MmuConfig& config, MmuParts& parts, Initiator& memory,
                                             Stats& stats) {
  if (config.make_external) return std::make_unique<ExternalPath>(config, parts, memory, stats);
  if (!config.cache.is_virtual()) return std::make_unique<AccessPath>(parts, memory);
  return std::make_unique<VirtuallyCachedPath>(config.cache, parts, memory, stats);
}

}  // namespace mmusim::detail
