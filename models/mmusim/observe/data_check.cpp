#include <mmusim/base/error.h>
#include <mmusim/observe/data_check.h>

#include <fmt/format.h>

#include <algorithm>

namespace mmusim {

DataCheck::DataCheck(EventHub& /*events*/, const RemapConfig& remap, u64 seed, Stats& stats)
    : DataCheck(remap.page_size, seed, stats) {
  skips_fetches_ = remap.splits_instructions;
  listener_.on<event::SystemCall>([this](const auto& made) { shadow_.apply(made.process, made.call); });
  listener_.on<event::ProcessEnded>([this](const auto& ended) { shadow_.forget(ended.process); });
  listener_.on<event::AccessBegun>([this](const auto& begun) { prepare(begun.bytes); });
  listener_.on<event::AccessCompleted>([this](const auto& done) { completed(done.process, done.part, done.bytes); });
}

void DataCheck::follow_bursts_in(SparseBytes& ram, PhysicalAddress base) {
  listener_.on<event::Burst>([this, &ram, base](const auto& burst) { move_data(burst, ram, base); });
}

void DataCheck::move_data(const event::Burst& burst, SparseBytes& ram, PhysicalAddress base) {
  std::size_t index = 0;
  try {
    for (; index < burst.references.size(); ++index) {
      const Reference& reference = burst.references[index];
      const Span<u8> bytes(moved_.data(), reference.size);
      if (reference.kind == AccessKind::store) {
        prepare(bytes);
        ram.write(burst.physical[index] - base, {bytes.data(), bytes.size()});
      } else {
        ram.read(burst.physical[index] - base, bytes);
      }
      completed(burst.process, {reference.address, {reference.address, reference.kind}, reference.size},
                {bytes.data(), bytes.size()});
    }
  } catch (const Mismatch& mismatch) {
    throw LateMismatch(mismatch, burst.first_number + index);
  }
}

void DataCheck::prepare(Span<u8> bytes) {
  u64 drawn = 0;
  for (std::size_t index = 0; index < bytes.size(); ++index) {
    drawn = index % sizeof drawn == 0 ? random_.next() : drawn >> 8;
    bytes[index] = static_cast<u8>(drawn | 1);  // Never zero, which a lost page would be.
  }
}

void DataCheck::completed(ProcessId process, const ReferencePart& part, Span<const u8> bytes) {
  if (part.access.is_store()) return shadow_.store(process, part.recorded, bytes);
  if (!skips_fetches_ || part.access.kind != AccessKind::fetch) compare(process, part, bytes);
}

void DataCheck::compare(ProcessId process, const ReferencePart& part, Span<const u8> bytes) {
  ++compared_;
  shadow_.load(process, part.recorded, {expected_.data(), bytes.size()});
  if (std::equal(bytes.begin(), bytes.end(), expected_.begin())) return;
  for (std::size_t index = 0; index < bytes.size(); ++index) {
    if (shadow_.hint_allows(process, part.recorded + index, bytes[index])) expected_[index] = bytes[index];
  }
  const auto [got, wanted] = std::mismatch(bytes.begin(), bytes.end(), expected_.begin());
  if (got == bytes.end()) return;
  throw Mismatch(fmt::format("a {} by process {} read {:#04x} at {:#x}, where the shadow memory holds {:#04x}",
                             name_of(part.access.kind), raw(process), *got,
                             part.recorded.value + static_cast<u64>(got - bytes.begin()), *wanted));
}

}  // namespace mmusim
