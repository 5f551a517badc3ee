#include <mmusim/base/error.h>
#include <mmusim/trace/mmt/symbol_codec.h>
#include <mmusim/trace/mmt/writer.h>

#include <zstd.h>

namespace mmusim {

struct MmtWriter::Compressor {
  std::unique_ptr<ZSTD_CCtx, decltype(&ZSTD_freeCCtx)> context{ZSTD_createCCtx(), ZSTD_freeCCtx};
  std::string buffer;
  int level = 0;

  std::string_view pack(std::string_view payload) {
    if (buffer.size() < ZSTD_compressBound(payload.size())) buffer.resize(ZSTD_compressBound(payload.size()));
    const std::size_t size =
        ZSTD_compressCCtx(context.get(), buffer.data(), buffer.size(), payload.data(), payload.size(), level);
    if (ZSTD_isError(size) != 0) throw Error(std::string("zstd failed: ") + ZSTD_getErrorName(size));
    return {buffer.data(), size};
  }
};

MmtWriter::MmtWriter(Sink sink, int level) : sink_(std::move(sink)), compressor_(std::make_unique<Compressor>()) {
  compressor_->level = level;
  mmt::FileHeader header{mmt::load<u64>(mmt::magic.data()), mmt::version, 0};
  header.checksum = mmt::header_checksum(header);
  sink_(mmt::bytes_of(header));
}

MmtWriter::~MmtWriter() = default;

void MmtWriter::write(const Batch& batch) {
  if (batch.process != process_) {
    flush_references();
    flush_events();
    process_ = batch.process;
  }
  if (batch.symbols) (symbols_ ? *symbols_ : symbols_.emplace()).append(*batch.symbols);
  for (const TraceEvent& event : batch.events) {
    flush_references();
    mmt::encode_event(event, events_);
    ++event_count_;
    if (events_.size() > mmt::max_block_bytes / 2) flush_events();
  }
  for (Span<const Reference> left(batch.references); !left.empty();) {
    flush_events();
    const std::size_t before = encoder_.count();
    const std::size_t added = encoder_.add(batch.operations.empty() ? left : left.first(operations_.room()));
    const std::size_t first = batch.references.size() - left.size();
    if (!batch.operations.empty() && added > 0) operations_.add(before, {&batch.operations[first], added});
    append_owned(owned_, before, batch.owned, first, first + added);
    if (!batch.bubbles.empty()) {
      const auto bubbles = Span<const u32>(batch.bubbles).from(first).first(added);
      bubbles_.resize(before);
      bubbles_.insert(bubbles_.end(), bubbles.begin(), bubbles.end());
    }
    left = left.from(added);
    if (!left.empty()) flush_references();
  }
  references_ += batch.references.size();
}

void MmtWriter::finish() {
  flush_references();
  flush_events();
  flush_symbols();
  process_ = {};
  write_block(mmt::BlockType::end, 0, mmt::bytes_of(references_));
}

void MmtWriter::flush_references() {
  const u32 count = encoder_.count();
  if (count == 0) return;
  flush_symbols();
  for (const mmt::Payload& payload : mmt::encode_owned(std::exchange(owned_, {})))
    write_block(mmt::BlockType::owned, payload.count, payload.bytes);
  if (!bubbles_.empty()) {
    bubbles_.resize(count);
    write_block(mmt::BlockType::bubbles, count, {reinterpret_cast<const char*>(bubbles_.data()), count * sizeof(u32)});
    bubbles_.clear();
  }
  if (!operations_.is_empty()) write_block(mmt::BlockType::operations, count, operations_.finish(count));
  write_block(mmt::BlockType::references, count, encoder_.finish());
}

void MmtWriter::flush_events() {
  if (event_count_ == 0) return;
  flush_symbols();
  write_block(mmt::BlockType::events, std::exchange(event_count_, 0), events_);
  events_.clear();
}

void MmtWriter::flush_symbols() {
  if (!symbols_) return;
  for (const mmt::Payload& payload : mmt::encode_symbols(*symbols_))
    write_block(mmt::BlockType::symbols, payload.count, payload.bytes);
  symbols_.reset();
}

void MmtWriter::write_block(mmt::BlockType type, u32 count, std::string_view payload) {
  const std::string_view stored = compressor_->pack(payload);
  mmt::BlockHeader header{type,
                          sequence_++,
                          process_,
                          count,
                          static_cast<u32>(stored.size()),
                          static_cast<u32>(payload.size()),
                          mmt::checksum(stored),
                          0};
  header.checksum = mmt::header_checksum(header);
  sink_(mmt::bytes_of(header));
  sink_(stored);
}

}  // namespace mmusim
