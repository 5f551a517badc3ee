#include <mmusim/trace/mmt/block_reader.h>
#include <mmusim/trace/mmt/symbol_codec.h>

#include <fmt/format.h>
#include <zstd.h>

#include <algorithm>

namespace mmusim::mmt {
namespace {

void read_exactly(ByteStream& stream, Span<char> into) {
  if (stream.read(into) != into.size()) stream.refuse("the .mmt file is cut short. Copy, convert or record it again.");
}

template <class Header>
Header read_header(ByteStream& stream) {
  std::array<char, sizeof(Header)> bytes{};
  read_exactly(stream, bytes);
  return load<Header>(bytes.data());
}

[[noreturn]] void refuse_block(const ByteStream& stream, u32 sequence, const char* problem) {
  stream.refuse(fmt::format("block {} is damaged ({}). Copy, convert or record the trace again.", sequence, problem));
}

std::size_t unpack(Span<char> raw_bytes, Span<const char> stored) {
  thread_local const std::unique_ptr<ZSTD_DCtx, decltype(&ZSTD_freeDCtx)> context{ZSTD_createDCtx(), ZSTD_freeDCtx};
  return ZSTD_decompressDCtx(context.get(), raw_bytes.data(), raw_bytes.size(), stored.data(), stored.size());
}

}  // namespace

void read_file_header(ByteStream& stream) {
  const auto header = read_header<FileHeader>(stream);
  if (bytes_of(header.magic) != magic) stream.refuse("this is not an .mmt file. Leave out --format.");
  if (header.checksum != header_checksum(header)) stream.refuse("the .mmt header is damaged. Copy the file again.");
  if (header.version == 0 || header.version > version) {
    stream.refuse(fmt::format("this is .mmt version {}, and this mmusim reads up to version {}. Use a newer mmusim.",
                              header.version, version));
  }
}

BlockHeader read_block_header(ByteStream& stream, u32 sequence) {
  const auto header = read_header<BlockHeader>(stream);
  if (header.checksum != header_checksum(header)) refuse_block(stream, sequence, "wrong header checksum");
  if (header.sequence != sequence) refuse_block(stream, sequence, "blocks are missing or out of order");
  if (header.type < BlockType::references || header.type > BlockType::owned || header.count > max_block_references ||
      header.raw_bytes > max_block_bytes || header.stored_bytes > 2 * max_block_bytes) {
    refuse_block(stream, sequence, "impossible header");
  }
  return header;
}

/// Owned ranges, then bubbles, and then operations may come ahead of the block of references that they belong to.
void BlockReader::check_order(const BlockHeader& next) {
  constexpr std::array order{BlockType::owned, BlockType::bubbles, BlockType::operations, BlockType::references};
  const auto* const last = std::find(order.begin(), order.end(), header_.type);
  if (last >= &order.back()) {
    owned_.clear();
    bubbles_.clear();
    operations_.clear();
    return;
  }
  const bool follows_owned = header_.type == BlockType::owned;
  const bool may_follow = std::find(follows_owned ? last : last + 1, order.end(), next.type) != order.end() &&
                          (follows_owned || next.count == header_.count);
  if (!may_follow || next.sequence != header_.sequence + 1 || next.process != header_.process) refuse_contents();
}

bool BlockReader::is_wanted(BlockType type) const {
  if (type == BlockType::operations) return dependences_;
  return keeps_symbols_ || (type != BlockType::symbols && type != BlockType::owned);
}

void BlockReader::load(ByteStream& stream, const BlockHeader& header) {
  stream_ = &stream;
  check_order(header);
  taken_ = 0;
  header_ = header;
  stored_.resize(header.stored_bytes);
  read_exactly(stream, stored_);
  if (!is_wanted(header.type)) return;
  if (checksum({stored_.data(), stored_.size()}) != header.payload_checksum) {
    refuse_block(stream, header.sequence, "wrong checksum");
  }
  raw_.resize(std::max(raw_.size(), header.raw_bytes + ReferenceDecoder::slack_for(header.count)));
  if (unpack({raw_.data(), header.raw_bytes}, stored_) != header.raw_bytes) refuse_contents();
  if (!take_payload({raw_.data(), header.raw_bytes})) refuse_contents();
}

bool BlockReader::take_payload(std::string_view payload) {
  const u32 count = header_.count;
  switch (header_.type) {
    case BlockType::references:
      return (owned_.empty() || owned_.back().reference < count) && decoder_.start(payload, count);
    case BlockType::events: return decode_events(payload, count, events_);
    case BlockType::operations: return operations_.start(payload, count);
    case BlockType::owned: return decode_owned(payload, count, owned_);
    case BlockType::symbols:
      if (!symbols_) symbols_ = std::make_shared<NewSymbols>();
      return decode_symbols(payload, count, *symbols_);
    case BlockType::bubbles:
      if (count == 0 || payload.size() != count * sizeof(u32)) return false;
      bubbles_.resize(count);
      std::memcpy(bubbles_.data(), payload.data(), payload.size());
      break;
    case BlockType::end: break;
  }
  return true;
}

bool BlockReader::next(Batch& batch) {
  if (events_.empty() && decoder_.done()) return false;
  batch.process = header_.process;
  batch.events = std::move(events_);
  events_.clear();
  if (!batch.events.empty()) {
    batch.references.clear();
  } else if (!decoder_.decode(batch)) {
    refuse_contents();
  }
  const std::size_t first = std::exchange(taken_, taken_ + batch.references.size());
  batch.bubbles.clear();
  if (!bubbles_.empty()) batch.bubbles.assign(bubbles_.data() + first, bubbles_.data() + taken_);
  batch.owned.clear();
  append_owned(batch.owned, 0, owned_, first, taken_);
  batch.symbols = std::move(symbols_);
  operations_.decode(batch);
  return true;
}

void BlockReader::finish(ByteStream& stream, const BlockHeader& header, u64 references) {
  load(stream, header);
  if (std::string_view(raw_.data(), header.raw_bytes) != bytes_of(references)) refuse_contents();
  if (!stream.peek(1).empty()) stream.refuse("data follows the end of the trace. Give each .mmt file on its own.");
}

void BlockReader::refuse_contents() const { refuse_block(*stream_, header_.sequence, "impossible contents"); }

}  // namespace mmusim::mmt
