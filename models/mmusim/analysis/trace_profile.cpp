#include <mmusim/analysis/trace_profile.h>

namespace mmusim {

void TraceProfile::add(const Batch& batch) {
  events_ += batch.events.size();
  processes_.insert(batch.process);
  std::optional<u32> thread;
  for (const Reference& reference : batch.references) {
    ++by_kind_[raw(reference.kind)];
    if (std::exchange(thread, reference.thread) != reference.thread) threads_.emplace(batch.process, reference.thread);
    for_each_piece(reference, page_size_, [&](VirtualAddress address, u64 /*bytes*/) {
      index_.number(batch.process, page_size_.number(address));
    });
  }
}

}  // namespace mmusim
