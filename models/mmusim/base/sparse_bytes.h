// A byte array of any size that costs host memory only where something other than zero was written.
#pragma once

#include <mmusim/base/types.h>

#include <array>
#include <memory>
#include <unordered_map>

namespace mmusim {

class SparseBytes {
 public:
  static constexpr u64 chunk_bytes = bit(14);

  void read(u64 address, Span<u8> into) const;
  void write(u64 address, Span<const u8> from);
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
