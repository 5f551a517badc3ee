#include <mmusim/trace/mmt/block_reader.h>
#include <mmusim/trace/mmt/reader.h>

namespace mmusim {
namespace {

/// Reads only the blocks' headers, to find a cut file before a long run.
void check_framing(const ByteStream& file) {
  u64 offset = sizeof(mmt::FileHeader);
  u64 references = 0;
  for (u32 sequence = 0;; ++sequence) {
    const auto view = file.view_from(offset);
    const mmt::BlockHeader header = mmt::read_block_header(*view, sequence);
    if (header.type == mmt::BlockType::end) return mmt::BlockReader().finish(*view, header, references);
    references += header.type == mmt::BlockType::references ? header.count : 0;
    offset += sizeof header + header.stored_bytes;
  }
}

class MmtSource final : public TraceSource {
 public:
  MmtSource(std::unique_ptr<ByteStream> stream, const ReadOptions& options)
      : stream_(std::move(stream)), blocks_(options.dependences, options.symbols) {
    mmt::read_file_header(*stream_);
    if (stream_->view_from(0)) check_framing(*stream_);
  }

  bool read(Batch& batch) override {
    while (!blocks_.next(batch)) {
      if (ended_) return false;
      const mmt::BlockHeader header = mmt::read_block_header(*stream_, sequence_++);
      ended_ = header.type == mmt::BlockType::end;
      if (ended_) {
        blocks_.finish(*stream_, header, references_);
      } else {
        blocks_.load(*stream_, header);
      }
    }
    references_ += batch.references.size();
    for (const TraceEvent& event : batch.events) {
      if (event.kind == TraceEventKind::lost && losses_.size() < most_losses) losses_.push_back(event.name);
    }
    return true;
  }

  SourceStatus status() const override {
    SourceStatus status;
    status.format = "mmt";
    status.fraction_read = stream_->fraction_read();
    status.losses = losses_;
    return status;
  }

 private:
  static constexpr std::size_t most_losses = 100;

  std::unique_ptr<ByteStream> stream_;
  mmt::BlockReader blocks_;
  u32 sequence_ = 0;
  u64 references_ = 0;
  bool ended_ = false;
  std::vector<std::string> losses_;
};

}  // namespace

bool is_mmt(ByteStream& stream) { return stream.peek(4) == mmt::magic.substr(0, 4); }

std::unique_ptr<TraceSource> open_mmt(std::unique_ptr<ByteStream> stream, const ReadOptions& options) {
  return std::make_unique<MmtSource>(std::move(stream), options);
}

}  // namespace mmusim
