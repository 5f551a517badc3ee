// Packs references as one shape byte each plus an address delta, and unpacks them without a branch.
#pragma once

#include <mmusim/trace/mmt/format.h>

#include <array>

namespace mmusim::mmt {

/// Builds the payload of one block of references.
class ReferenceEncoder {
 public:
  ReferenceEncoder();

  /// Takes leading references until the block is full, and returns how many.
  std::size_t add(Span<const Reference> references);
  u32 count() const { return count_; }
  /// Gives the payload, and starts a new block.
  std::string finish();

 private:
  struct Known {
    u64 shape = 0;  ///< Zero is no shape, since sizes start at one.
    u8 index = 0;
  };

  Known& slot_for(u64 shape);

  std::array<Known, 1024> known_{};
  std::vector<u64> shapes_;
  std::vector<u8> indices_;
  std::vector<char> deltas_;
  u32 count_ = 0;
  std::size_t delta_bytes_ = 0;
  std::array<u64, 2> expected_{};  ///< For fetches, and for data.
};

class ReferenceDecoder {
 public:
  /// Bytes past the payload that must be readable, so that a batch can be decoded before it is checked.
  static constexpr std::size_t slack = (Batch::capacity + 1) * sizeof(u64);

  /// False if the payload is damaged. It must outlive the decoding.
  bool start(std::string_view payload, u32 count);
  bool done() const { return indices_.empty(); }
  /// Replaces the references of `batch` with the next ones. False if the payload is damaged.
  bool decode(Batch& batch);

 private:
  /// A shape, laid out for the decoding loop.
  struct Recipe {
    u64 delta_mask;
    u64 fetch_mask;  ///< All ones for a fetch.
    u64 tail;        ///< The second half of the Reference.
    u32 delta_bytes;
    u32 size;
  };

  std::array<Recipe, max_shapes> recipes_{};
  std::string_view indices_;
  std::string_view deltas_;
  u64 next_fetch_ = 0;
  u64 last_data_ = 0;
};

}  // namespace mmusim::mmt
