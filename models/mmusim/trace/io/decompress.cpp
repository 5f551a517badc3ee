// gzip, xz, zstd, bzip2 and lz4 as byte streams, each told by its first bytes.
#include <mmusim/base/text.h>
#include <mmusim/base/units.h>
#include <mmusim/trace/io/decompressor.h>

#include <bzlib.h>
#include <fmt/format.h>
#include <lz4frame.h>
#include <lzma.h>
#include <zlib.h>
#include <zstd.h>
#include <zstd_errors.h>

#include <algorithm>
#include <array>
#include <new>

namespace mmusim {
namespace {

constexpr unsigned max_nesting = 4;

class GzipStream final : public Decompressor {
 public:
  explicit GzipStream(std::unique_ptr<ByteStream> inner) : Decompressor(std::move(inner), "gzip") {
    constexpr int expect_gzip_header = 16;
    if (inflateInit2(&state_, MAX_WBITS + expect_gzip_header) != Z_OK) throw std::bad_alloc();
  }
  ~GzipStream() override { inflateEnd(&state_); }

 private:
  Progress step(Span<u8> input, Span<u8> output) override {
    if (between_members_ && input[0] == 0) return {1, 0, true};  // Padding, as tapes and tar leave it.
    state_.next_in = input.data();
    state_.avail_in = static_cast<uInt>(input.size());
    state_.next_out = output.data();
    state_.avail_out = static_cast<uInt>(output.size());
    const int status = inflate(&state_, Z_NO_FLUSH);
    between_members_ = status == Z_STREAM_END;
    if (status != Z_OK && status != Z_BUF_ERROR && !between_members_) {
      damaged(state_.msg != nullptr ? state_.msg : "unreadable");
    }
    if (between_members_) inflateReset(&state_);
    return {input.size() - state_.avail_in, output.size() - state_.avail_out, between_members_};
  }

  z_stream state_{};
  bool between_members_ = false;
};

class XzStream final : public Decompressor {
 public:
  explicit XzStream(std::unique_ptr<ByteStream> inner) : Decompressor(std::move(inner), "xz") {
    if (lzma_stream_decoder(&state_, bit(memory_log2), LZMA_CONCATENATED) != LZMA_OK) throw std::bad_alloc();
  }
  ~XzStream() override { lzma_end(&state_); }

 private:
  Progress step(Span<u8> input, Span<u8> output) override {
    state_.next_in = input.data();
    state_.avail_in = input.size();
    state_.next_out = output.data();
    state_.avail_out = output.size();
    const lzma_ret status = lzma_code(&state_, input.empty() ? LZMA_FINISH : LZMA_RUN);
    if (status == LZMA_MEMLIMIT_ERROR) too_hungry();
    if (status != LZMA_OK && status != LZMA_BUF_ERROR && status != LZMA_STREAM_END) damaged("a check failed");
    return {input.size() - state_.avail_in, output.size() - state_.avail_out, status == LZMA_STREAM_END};
  }

  lzma_stream state_{};
};

class ZstdStream final : public Decompressor {
 public:
  explicit ZstdStream(std::unique_ptr<ByteStream> inner) : Decompressor(std::move(inner), "zstd") {
    if (!state_) throw std::bad_alloc();
    ZSTD_DCtx_setParameter(state_.get(), ZSTD_d_windowLogMax, memory_log2);
  }

 private:
  Progress step(Span<u8> input, Span<u8> output) override {
    ZSTD_inBuffer in{input.data(), input.size(), 0};
    ZSTD_outBuffer out{output.data(), output.size(), 0};
    const std::size_t status = ZSTD_decompressStream(state_.get(), &out, &in);
    if (ZSTD_getErrorCode(status) == ZSTD_error_frameParameter_windowTooLarge) too_hungry();
    if (ZSTD_isError(status) != 0) damaged(ZSTD_getErrorName(status));
    return {in.pos, out.pos, status == 0};
  }

  std::unique_ptr<ZSTD_DCtx, decltype(&ZSTD_freeDCtx)> state_{ZSTD_createDCtx(), ZSTD_freeDCtx};
};

class Bzip2Stream final : public Decompressor {
 public:
  explicit Bzip2Stream(std::unique_ptr<ByteStream> inner) : Decompressor(std::move(inner), "bzip2") { start_member(); }
  ~Bzip2Stream() override { BZ2_bzDecompressEnd(&state_); }

 private:
  void start_member() {
    if (BZ2_bzDecompressInit(&state_, 0, 0) != BZ_OK) throw std::bad_alloc();
  }

  Progress step(Span<u8> input, Span<u8> output) override {
    state_.next_in = reinterpret_cast<char*>(input.data());
    state_.avail_in = static_cast<unsigned>(input.size());
    state_.next_out = reinterpret_cast<char*>(output.data());
    state_.avail_out = static_cast<unsigned>(output.size());
    const int status = BZ2_bzDecompress(&state_);
    if (status != BZ_OK && status != BZ_STREAM_END) damaged("a check failed");
    const Progress progress{input.size() - state_.avail_in, output.size() - state_.avail_out, status == BZ_STREAM_END};
    if (progress.whole) {
      BZ2_bzDecompressEnd(&state_);
      start_member();
    }
    return progress;
  }

  bz_stream state_{};
};

class Lz4Stream final : public Decompressor {
 public:
  explicit Lz4Stream(std::unique_ptr<ByteStream> inner) : Decompressor(std::move(inner), "lz4") {
    if (LZ4F_isError(LZ4F_createDecompressionContext(&state_, LZ4F_VERSION)) != 0) throw std::bad_alloc();
  }
  ~Lz4Stream() override { LZ4F_freeDecompressionContext(state_); }

 private:
  Progress step(Span<u8> input, Span<u8> output) override {
    std::size_t consumed = input.size();
    std::size_t produced = output.size();
    const std::size_t status = LZ4F_decompress(state_, output.data(), &produced, input.data(), &consumed, nullptr);
    if (LZ4F_isError(status) != 0) damaged(LZ4F_getErrorName(status));
    return {consumed, produced, status == 0};
  }

  LZ4F_dctx* state_ = nullptr;
};

struct Wrapper {
  std::string_view magic;
  std::unique_ptr<ByteStream> (*unwrap)(std::unique_ptr<ByteStream>);
};

template <class Stream>
std::unique_ptr<ByteStream> unwrap_as(std::unique_ptr<ByteStream> inner) {
  return std::make_unique<Stream>(std::move(inner));
}

constexpr std::array wrappers{
    Wrapper{"\x1f\x8b\x08", unwrap_as<GzipStream>},
    Wrapper{"\xfd\x37zXZ", unwrap_as<XzStream>},
    Wrapper{"\x28\xb5\x2f\xfd", unwrap_as<ZstdStream>},
    Wrapper{"\x50\x2a\x4d\x18", unwrap_as<ZstdStream>},  // The skippable frame with which pzstd begins.
    Wrapper{"BZh", unwrap_as<Bzip2Stream>},
    Wrapper{"\x04\x22\x4d\x18", unwrap_as<Lz4Stream>},
};

const Wrapper* wrapper_of(ByteStream& stream) {
  for (const Wrapper& wrapper : wrappers) {
    if (stream.peek(wrapper.magic.size()) == wrapper.magic) return &wrapper;
  }
  return nullptr;
}

}  // namespace

std::unique_ptr<ByteStream> decompressed(std::unique_ptr<ByteStream> stream) {
  for (unsigned depth = 0; wrapper_of(*stream) != nullptr; ++depth) {
    const Wrapper* const wrapper = wrapper_of(*stream);
    if (depth == max_nesting)
      stream->refuse(fmt::format("compressed more than {} times over. Unpack it first.", depth));
    stream = wrapper->unwrap(std::move(stream));
  }
  return stream;
}

std::string read_text(std::unique_ptr<ByteStream> stream, std::size_t max_bytes) {
  stream = as_utf8(decompressed(std::move(stream)));
  for (std::size_t wanted = bit(14);; wanted *= 4) {
    const std::string_view text = stream->peek(std::min(wanted, max_bytes + 1));
    if (text.size() > max_bytes) {
      stream->refuse(fmt::format("larger than the limit of {}. Is this the right file?", format_size(max_bytes)));
    }
    if (text.empty()) stream->refuse("the file is empty.");
    if (text.size() < wanted) return std::string(text);
  }
}

}  // namespace mmusim
