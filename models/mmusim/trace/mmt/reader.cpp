#include <mmusim/trace/mmt/block_reader.h>
#include <mmusim/trace/mmt/reader.h>

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>

namespace mmusim {
namespace {

struct BlockPlace {
  u64 offset;
  u32 sequence;
};

SourceStatus mmt_status(std::optional<double> fraction_read) {
  SourceStatus status;
  status.format = "mmt";
  status.fraction_read = fraction_read;
  return status;
}

/// The blocks of one process, read by position.
class MmtProcessSource final : public TraceSource {
 public:
  MmtProcessSource(std::unique_ptr<ByteStream> file, std::vector<BlockPlace> places, const ReadOptions& options)
      : stream_(std::move(file)), places_(std::move(places)), blocks_(options.dependences, options.symbols) {}

  bool read(Batch& batch) override {
    while (!blocks_.next(batch)) {
      if (next_ == places_.size()) return false;
      const BlockPlace place = places_[next_++];
      stream_ = stream_->view_from(place.offset);
      blocks_.load(*stream_, mmt::read_block_header(*stream_, place.sequence));
    }
    return true;
  }

  SourceStatus status() const override { return mmt_status(ratio(next_, places_.size())); }

 private:
  std::unique_ptr<ByteStream> stream_;
  std::vector<BlockPlace> places_;
  std::size_t next_ = 0;
  mmt::BlockReader blocks_;
};

class MmtSource final : public TraceSource {
 public:
  MmtSource(std::unique_ptr<ByteStream> stream, const ReadOptions& options)
      : stream_(std::move(stream)), options_(options), blocks_(options.dependences, options.symbols) {
    mmt::read_file_header(*stream_);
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
    return true;
  }

  SourceStatus status() const override { return mmt_status(stream_->fraction_read()); }

  /// Reads every header and event, which also finds a cut file before a long run.
  std::vector<ProcessId> independent_processes() override {
    std::vector<ProcessId> independent;
    if (!stream_->view_from(0)) return independent;
    places_.clear();
    mmt::BlockReader blocks;
    u64 references = 0;
    std::vector<BlockPlace> symbols;
    for (BlockPlace place{sizeof(mmt::FileHeader), 0};; ++place.sequence) {
      const auto view = stream_->view_from(place.offset);
      const mmt::BlockHeader header = mmt::read_block_header(*view, place.sequence);
      if (header.type == mmt::BlockType::end) {
        blocks.finish(*view, header, references);
        break;
      }
      if (header.type == mmt::BlockType::symbols) {
        if (options_.symbols) symbols.push_back(place);
      } else {
        if (places_.count(header.process) == 0) independent.push_back(header.process);
        places_[header.process].push_back(place);
      }
      if (header.type == mmt::BlockType::references) {
        references += header.count;
      } else if (header.type == mmt::BlockType::events) {
        blocks.load(*view, header);
        note_forks(blocks);
      }
      place.offset += sizeof header + header.stored_bytes;
    }
    // Any process may be the first to need a name, so all of them come at the start.
    for (const ProcessId process : independent)
      places_[process].insert(places_[process].begin(), symbols.begin(), symbols.end());
    return independent;
  }

  std::unique_ptr<TraceSource> follow(ProcessId process) override {
    return std::make_unique<MmtProcessSource>(stream_->view_from(0), places_[process], options_);
  }

 private:
  void note_forks(mmt::BlockReader& blocks) {
    Batch batch;
    blocks.next(batch);
    for (const TraceEvent& event : batch.events) {
      if (event.kind == TraceEventKind::fork) places_.try_emplace(event.child);
    }
  }

  std::unique_ptr<ByteStream> stream_;
  ReadOptions options_;
  mmt::BlockReader blocks_;
  u32 sequence_ = 0;
  u64 references_ = 0;
  bool ended_ = false;
  std::map<ProcessId, std::vector<BlockPlace>> places_;
};

}  // namespace

bool is_mmt(ByteStream& stream) { return stream.peek(4) == mmt::magic.substr(0, 4); }

std::unique_ptr<TraceSource> open_mmt(std::unique_ptr<ByteStream> stream, const ReadOptions& options) {
  return std::make_unique<MmtSource>(std::move(stream), options);
}

}  // namespace mmusim
