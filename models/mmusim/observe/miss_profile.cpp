#include <mmusim/observe/miss_profile.h>

namespace mmusim {

MissProfile::MissProfile(EventHub& events, PageSize page_size)
    : page_size_(page_size), listener_(std::make_shared<Listener>(events)) {
  listener_->on<event::TlbMiss>([this](const auto& miss) {
    note_tlb_miss(miss.process, miss.address);
    samples_.add(miss.process, miss.address, miss.reference);
  });
  listener_->on<event::MissResolved>([this](const auto& miss) { note_latency(miss.kind, miss.latency); });
  listener_->on<event::SystemCall>([this](const auto& made) { note_event(made.process, made.call); });
  listener_->on<event::CountsRestarted>([this](const auto& /*restart*/) { restart_counts(); });
}

void MissProfile::restart_counts() {
  latencies_ = {};
  misses_ = {};
  samples_ = {};
}

void MissProfile::for_each_page(const RegionMap::PageVisitor& visit) const {
  misses_.for_each([&](ProcessId process, PageNumber page, u64 count) {
    visit({process, page_size_.start(page), page_size_.bytes(), count});
  });
}

std::vector<CountedRange> MissProfile::worst_pages(std::size_t count) const {
  // The candidates are thinned as they come, so that millions of pages are never listed.
  std::vector<CountedRange> candidates;
  for_each_page([&](const CountedRange& page) {
    candidates.push_back(page);
    if (candidates.size() / 64 > count) candidates = busiest(std::move(candidates), count);
  });
  return busiest(std::move(candidates), count);
}

std::vector<CountedRange> MissProfile::worst_regions(std::size_t count) const {
  return busiest(regions_.group_in_order([this](const auto& visit) { for_each_page(visit); }), count);
}

}  // namespace mmusim
