#include <mmusim/hw/cache/tag_array.h>

namespace mmusim {

TagArray::TagArray(const CacheLevelConfig& config, PageSize line_size)
    : ways_(config.ways),
      groups_in_set_((config.ways + lanes - 1) / lanes),
      set_bits_(floor_log2((config.bytes >> line_size.shift()) / config.ways)),
      set_mask_(low_bits(set_bits_)),
      tags_(config.bytes >> line_size.shift(), empty),
      latest_(bit(set_bits_), empty),
      groups_(groups_in_set_) {
  for (unsigned way = 0; way < groups_in_set_ * lanes; ++way)
    groups_[way / lanes].ages[way % lanes] = static_cast<u8>(way < ways_ ? way : ~0U);
  groups_.resize(groups_in_set_ * bit(set_bits_));
  for (std::size_t index = groups_in_set_; index < groups_.size(); ++index)
    groups_[index] = groups_[index - groups_in_set_];
}

TagArray::State TagArray::clean(u64 line) {
  const State state = state_of(line);
  if (state != State::dirty) return state;
  tags_[(line & set_mask_) * ways_ + way_of(line)] = line << 1;
  latest_[line & set_mask_] = empty;
  return state;
}

/// Its way becomes the oldest.
TagArray::State TagArray::drop(u64 line) {
  const State state = state_of(line);
  if (state == State::absent) return state;
  const u64 set = line & set_mask_;
  const unsigned way = way_of(line);
  latest_[set] = tags_[set * ways_ + way] = empty;
  const Span<Group> groups = groups_of(set);
  const u8 age = groups[way / lanes].ages[way % lanes];
  const auto oldest = static_cast<u8>(ways_ - 1);
  for (Group& group : groups) group.ages += reinterpret_cast<Bytes>((group.ages > age) & (group.ages <= oldest));
  groups[way / lanes].ages[way % lanes] = oldest;
  return state;
}

}  // namespace mmusim
