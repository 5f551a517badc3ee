#include <mmusim/base/sparse_bytes.h>

#include <algorithm>
#include <cstring>

namespace mmusim {
namespace {

bool all_zero(Span<const u8> bytes) {
  return bytes[0] == 0 && std::memcmp(bytes.data(), bytes.data() + 1, bytes.size() - 1) == 0;
}

}  // namespace

u8* SparseBytes::find(u64 address) const {
  const u64 number = address / chunk_bytes;
  Recent& recent = recent_[number % recent_.size()];
  if (recent.number == number) return recent.bytes;
  const auto found = chunks_.find(number);
  recent = {number, found != chunks_.end() ? found->second->data() : nullptr};
  return recent.bytes;
}

u8* SparseBytes::chunk(u64 address) {
  if (u8* const made = find(address)) return made;
  const auto& owned = chunks_[address / chunk_bytes] = std::make_unique<Chunk>();
  return (recent_[address / chunk_bytes % recent_.size()] = {address / chunk_bytes, owned->data()}).bytes;
}

void SparseBytes::read(u64 address, Span<u8> into) const {
  while (!into.empty()) {
    const Span<u8> part = into.first(chunk_bytes - address % chunk_bytes);
    const u8* const bytes = find(address);
    if (bytes == nullptr) {
      std::fill(part.begin(), part.end(), 0);

    } else {
      std::copy_n(bytes + address % chunk_bytes, part.size(), part.data());
    }
    address += part.size();
    into = into.from(part.size());
  }
}

u64 SparseBytes::read_other_word(u64 address, unsigned bytes) const {
  u64 word = 0;
  read(address, {reinterpret_cast<u8*>(&word), bytes});
  return word;
}

void SparseBytes::write(u64 address, Span<const u8> from) {
  while (!from.empty()) {
    const Span<const u8> part = from.first(chunk_bytes - address % chunk_bytes);
    u8* bytes = find(address);
    if (bytes == nullptr && !all_zero(part)) bytes = chunk(address);
    if (bytes != nullptr) std::copy(part.begin(), part.end(), bytes + address % chunk_bytes);
    address += part.size();
    from = from.from(part.size());
  }
}

}  // namespace mmusim
