// A byte array of any size that costs host memory only where something other than zero was written.
#pragma once

#include <mmusim/base/types.h>

#include <array>
#include <cstring>
#include <memory>
#include <unordered_map>

namespace mmusim {

class SparseBytes {
 public:
  static constexpr u64 chunk_bytes = bit(14);

  void read(u64 address, Span<u8> into) const;
  void write(u64 address, Span<const u8> from);
  /// Up to 8 bytes, little-endian.
  u64 read_word(u64 address, unsigned bytes) const {
    u64 word = 0;
    const Recent& recent = recent_[address / chunk_bytes % recent_.size()];
    if (recent.number == address / chunk_bytes && address % chunk_bytes <= chunk_bytes - sizeof word) {
      std::memcpy(&word, recent.bytes + address % chunk_bytes, sizeof word);
      return word & low_bits(8 * bytes);
    }
    read(address, {reinterpret_cast<u8*>(&word), bytes});
    return word;
  }
  /// The whole chunk that holds `address`, made if need be. It never moves.
  u8* chunk(u64 address);
  u64 allocated_bytes() const { return chunks_.size() * chunk_bytes; }

 private:
  using Chunk = std::array<u8, chunk_bytes>;
  struct Recent {
    u64 number = ~u64{0};
    u8* bytes = nullptr;
  };

  u8* find(u64 address) const;

  std::unordered_map<u64, std::unique_ptr<Chunk>> chunks_;
  mutable std::array<Recent, 64> recent_;
};

}  // namespace mmusim
