#include <mmusim/base/error.h>
#include <mmusim/trace/io/byte_stream.h>

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstring>

namespace mmusim {
namespace {

struct OpenFile {
  explicit OpenFile(int opened) : descriptor(opened) {}
  OpenFile(const OpenFile&) = delete;
  OpenFile& operator=(const OpenFile&) = delete;
  ~OpenFile() { close(descriptor); }

  int descriptor;
  std::optional<u64> size;  ///< Known for regular files, which are read by position.
};

class FileStream final : public ByteStream {
 public:
  FileStream(std::shared_ptr<OpenFile> file, const std::string& name, u64 offset)
      : ByteStream(name), file_(std::move(file)), offset_(offset) {}

  std::optional<double> fraction_read() const override {
    if (!file_->size) return std::nullopt;
    return ratio(offset_, *file_->size);
  }

  std::unique_ptr<ByteStream> view_from(u64 offset) const override {
    return file_->size ? std::make_unique<FileStream>(file_, name(), offset) : nullptr;
  }

 private:
  std::size_t read_some(Span<char> into) override {
    for (;;) {
      const ssize_t count = file_->size
                                ? pread(file_->descriptor, into.data(), into.size(), static_cast<off_t>(offset_))
                                : ::read(file_->descriptor, into.data(), into.size());
      if (count >= 0) {
        offset_ += static_cast<u64>(count);
        return static_cast<std::size_t>(count);
      }
      if (errno != EINTR) refuse(fmt::format("cannot be read: {}.", std::strerror(errno)));
    }
  }

  std::shared_ptr<OpenFile> file_;
  u64 offset_;
};

class StringStream final : public ByteStream {
 public:
  StringStream(std::shared_ptr<const std::string> bytes, const std::string& name, u64 offset)
      : ByteStream(name), bytes_(std::move(bytes)), offset_(std::min<u64>(offset, bytes_->size())) {}

  std::unique_ptr<ByteStream> view_from(u64 offset) const override {
    return std::make_unique<StringStream>(bytes_, name(), offset);
  }

 private:
  std::size_t read_some(Span<char> into) override {
    const std::size_t count = bytes_->copy(into.data(), into.size(), offset_);
    offset_ += count;
    return count;
  }

  std::shared_ptr<const std::string> bytes_;
  u64 offset_;
};

}  // namespace

std::size_t ByteStream::read_fresh(Span<char> into) {
  std::size_t filled = 0;
  while (filled < into.size() && !ended_) {
    const std::size_t count = read_some(into.from(filled));
    ended_ = count == 0;
    filled += count;
  }
  return filled;
}

std::size_t ByteStream::read(Span<char> into) {
  const std::size_t replayed = peeked_.copy(into.data(), into.size(), peeked_used_);
  peeked_used_ += replayed;
  return replayed + read_fresh(into.from(replayed));
}

std::string_view ByteStream::peek(std::size_t count) {
  peeked_.erase(0, peeked_used_);
  peeked_used_ = 0;
  if (const std::size_t held = peeked_.size(); held < count) {
    peeked_.resize(count);
    peeked_.resize(held + read_fresh(Span<char>(peeked_).from(held)));
  }
  return std::string_view(peeked_).substr(0, count);
}

void ByteStream::refuse(std::string_view problem) const { throw InputError(fmt::format("{}: {}", name_, problem)); }

std::unique_ptr<ByteStream> open_descriptor(int descriptor, const std::string& name) {
  auto file = std::make_shared<OpenFile>(descriptor);
  struct stat status {};
  fstat(descriptor, &status);
  if (S_ISDIR(status.st_mode)) throw InputError(name + ": this is a folder. Name a file in it.");
  if (S_ISREG(status.st_mode) && status.st_size > 0 && lseek(descriptor, 0, SEEK_CUR) == 0) file->size = status.st_size;
  return std::make_unique<FileStream>(std::move(file), name, 0);
}

std::unique_ptr<ByteStream> open_file(const std::string& path) {
  const bool piped = path == "-";
  const int descriptor = piped ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0) : open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) throw InputError(fmt::format("{}: cannot be opened: {}.", path, std::strerror(errno)));
  return open_descriptor(descriptor, piped ? "standard input" : path);
}

std::unique_ptr<ByteStream> open_bytes(std::string bytes, const std::string& name) {
  return std::make_unique<StringStream>(std::make_shared<const std::string>(std::move(bytes)), name, 0);
}

}  // namespace mmusim
