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
    const Recent& recent = recent_[address / chunk_bytes % recent_.size()];
    if (rarely(recent.number != address / chunk_bytes || recent.bytes == nullptr ||
               address % chunk_bytes > chunk_bytes - sizeof(u64)))
      return read_other_word(address, bytes);
    u64 word = 0;
    std::memcpy(&word, recent.bytes + address % chunk_bytes, sizeof word);
    return bytes == sizeof word ? word : word & (bit(8 * bytes) - 1);
  }

  /// The whole chunk that holds `address`, made if need be. It never moves.
  u8* chunk(u64 address);
  /// The same, or null if it has not been made.
  u8* find(u64 address) const;
  u64 allocated_bytes() const { return chunks_.size() * chunk_bytes; }

 private:
  using Chunk = std::array<u8, chunk_bytes>;
  struct Recent {
    u64 number = ~u64{0};
    u8* bytes = nullptr;  ///< Null if it has not been made.
  };

  [[gnu::noinline]] u64 read_other_word(u64 address, unsigned bytes) const;

  std::unordered_map<u64, std::unique_ptr<Chunk>> chunks_;
  mutable std::array<Recent, 1024> recent_;
};

}  // namespace mmusim
