// The framing of an .mmt file: reads blocks, verifies their checksums and order, and unpacks them.
#pragma once

#include <mmusim/trace/io/byte_stream.h>
#include <mmusim/trace/mmt/operation_codec.h>
#include <mmusim/trace/mmt/reference_codec.h>

namespace mmusim::mmt {

void read_file_header(ByteStream& stream);
BlockHeader read_block_header(ByteStream& stream, u32 sequence);

/// Turns one block after another into batches.
class BlockReader {
 public:
  BlockReader() = default;
  /// Blocks of what is not asked for are not unpacked.
  explicit BlockReader(bool dependences, bool symbols = false) : dependences_(dependences), keeps_symbols_(symbols) {}

  /// Reads the payload that follows `header`. `stream` must outlive the block.
  void load(ByteStream& stream, const BlockHeader& header);
  /// The next batch of the loaded block, if any is left.
  bool next(Batch& batch);
  /// Reads the end block, which must agree on the number of references and be the last thing in the file.
  void finish(ByteStream& stream, const BlockHeader& header, u64 references);

 private:
  [[noreturn]] void refuse_contents() const;

  void check_order(const BlockHeader& next);
  bool is_wanted(BlockType type) const;
  bool take_payload(std::string_view payload);

  bool dependences_ = false;
  bool keeps_symbols_ = false;
  const ByteStream* stream_ = nullptr;
  BlockHeader header_{};
  std::vector<char> stored_;
  std::vector<char> raw_;
  std::vector<TraceEvent> events_;
  std::shared_ptr<NewSymbols> symbols_;  ///< For the next batch.
  // For the block of references that follows theirs, of which so many have been given.
  std::vector<u32> bubbles_;
  std::vector<OwnedRange> owned_;
  std::size_t taken_ = 0;
  OperationDecoder operations_;
  ReferenceDecoder decoder_;
};

}  // namespace mmusim::mmt
