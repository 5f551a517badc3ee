// Text as Windows tools save it, turned into UTF-8 by the C library's iconv.
#include <mmusim/base/text.h>
#include <mmusim/trace/io/byte_stream.h>

#include <iconv.h>

#include <array>
#include <cerrno>
#include <cstdint>

namespace mmusim {
namespace {

class Transcoder final : public ByteStream {
 public:
  Transcoder(std::unique_ptr<ByteStream> inner, const char* encoding)
      : ByteStream(inner->name()),
        inner_(std::move(inner)),
        encoding_(encoding),
        converter_(iconv_open("UTF-8", encoding)) {
    if (reinterpret_cast<std::intptr_t>(converter_) == -1) refuse("this host cannot read " + encoding_ + " text.");
  }
  ~Transcoder() override { iconv_close(converter_); }

  std::optional<double> fraction_read() const override { return inner_->fraction_read(); }

 private:
  std::size_t read_some(Span<char> into) override {
    if (used_ == converted_.size()) convert_more();
    const std::size_t count = converted_.copy(into.data(), into.size(), used_);
    used_ += count;
    return count;
  }

  void convert_more() {
    std::string input(inner_->peek(bit(16)));
    converted_.resize(input.size() * 2);
    char* from = input.data();
    char* to = converted_.data();
    std::size_t from_left = input.size();
    std::size_t to_left = converted_.size();
    iconv(converter_, &from, &from_left, &to, &to_left);
    if (!input.empty() && from_left == input.size()) refuse("the " + encoding_ + " text is damaged or cut short.");
    inner_->read({input.data(), input.size() - from_left});
    converted_.resize(converted_.size() - to_left);
    used_ = 0;
  }

  std::unique_ptr<ByteStream> inner_;
  std::string encoding_;
  iconv_t converter_;
  std::string converted_;
  std::size_t used_ = 0;
};

struct ByteOrderMark {
  std::string_view bytes;
  const char* encoding;
};

constexpr std::array byte_order_marks{
    ByteOrderMark{"\xef\xbb\xbf", nullptr},         ByteOrderMark{{"\xff\xfe\0\0", 4}, "UTF-32LE"},
    ByteOrderMark{{"\0\0\xfe\xff", 4}, "UTF-32BE"}, ByteOrderMark{"\xff\xfe", "UTF-16LE"},
    ByteOrderMark{"\xfe\xff", "UTF-16BE"},
};

}  // namespace

std::unique_ptr<ByteStream> as_utf8(std::unique_ptr<ByteStream> stream) {
  std::string head(stream->peek(4));
  for (const ByteOrderMark& mark : byte_order_marks) {
    if (!starts_with(head, mark.bytes)) continue;
    stream->read({head.data(), mark.bytes.size()});
    if (mark.encoding == nullptr) return stream;
    return std::make_unique<Transcoder>(std::move(stream), mark.encoding);
  }
  return stream;
}

}  // namespace mmusim
