#include <mmusim/hw/board/virtqueue.h>

namespace mmusim {
namespace {

u64 read_or_break(Initiator& dma, u64 address, unsigned bytes, const Timeline& time) {
  const std::optional<u64> word = dma.read_word(PhysicalAddress{address}, bytes, time);
  if (!word) throw Virtqueue::Broken{};
  return *word;
}

}  // namespace

std::optional<Virtqueue::Chain> Virtqueue::take(Initiator& dma, const Timeline& time) const {
  constexpr u64 has_next = bit(32);
  constexpr u64 device_writes = bit(33);
  if (!is_ready || entries == 0 || entries > most_entries) return std::nullopt;
  if (read_or_break(dma, available + 2, 2, time) == next_) return std::nullopt;
  Chain chain;
  chain.head = static_cast<u16>(read_or_break(dma, available + 4 + 2 * (next_ % entries), 2, time));
  for (u64 index = chain.head, length = 0;; ++length) {
    if (index >= entries || length == entries) throw Broken{};
    const PhysicalAddress address{read_or_break(dma, descriptors + 16 * index, 8, time)};
    const u64 rest = read_or_break(dma, descriptors + 16 * index + 8, 8, time);  // Length, flags and the next.
    std::vector<Buffer>& buffers = (rest & device_writes) != 0 ? chain.to_driver : chain.from_driver;
    buffers.push_back({address, rest & low_bits(32)});
    if ((rest & has_next) == 0) return chain;
    index = rest >> 48;
  }
}

void Virtqueue::give_back(const Chain& chain, u64 written, Initiator& dma, const Timeline& time) {
  if (entries == 0) throw Broken{};
  const PhysicalAddress place{used + 4 + 8 * (next_++ % entries)};
  if (!dma.write_word(place, 8, chain.head | written << 32, time) ||
      !dma.write_word(PhysicalAddress{used + 2}, 2, next_, time))
    throw Broken{};
}

}  // namespace mmusim
