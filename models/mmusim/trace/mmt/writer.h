// Writes .mmt files.
#pragma once

#include <mmusim/trace/mmt/operation_codec.h>
#include <mmusim/trace/mmt/reference_codec.h>

#include <functional>
#include <memory>
#include <optional>

namespace mmusim {

class MmtWriter {
 public:
  using Sink = std::function<void(std::string_view bytes)>;
  static constexpr int default_level = 6;

  /// `level` is zstd's.
  explicit MmtWriter(Sink sink, int level = default_level);
  ~MmtWriter();

  void write(const Batch& batch);
  /// Writes the end block, without which readers refuse the file.
  void finish();
  u64 references() const { return references_; }

 private:
  struct Compressor;

  void flush_references();
  void flush_events();
  void flush_symbols();
  void write_block(mmt::BlockType type, u32 count, std::string_view payload);

  Sink sink_;
  std::unique_ptr<Compressor> compressor_;
  mmt::ReferenceEncoder encoder_;
  mmt::OperationEncoder operations_;
  std::vector<u32> bubbles_;  ///< Of the encoder's references, up to the last batch that had any.
  std::vector<OwnedRange> owned_;
  std::optional<NewSymbols> symbols_;
  std::string events_;
  u32 event_count_ = 0;
  ProcessId process_{};
  u32 sequence_ = 0;
  u64 references_ = 0;
};

}  // namespace mmusim
