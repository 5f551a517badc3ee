#include <host/files.h>
#include <host/leftovers.h>

#include <mmusim/base/error.h>

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>
#include <sys/mman.h>
#include <unistd.h>

#include <array>
#include <cstring>
#include <fstream>

namespace mmusim::host {

Descriptor::Descriptor(int opened, const std::string& what) : number_(opened) {
  if (opened < 0) throw Error(fmt::format("{}: cannot be opened: {}.", what, std::strerror(errno)));
}

Descriptor Descriptor::in_memory() { return {memfd_create("mmusim", MFD_CLOEXEC), "a file in memory"}; }

Descriptor Descriptor::open(const fs::path& path, int flags) {
  return {::open(path.c_str(), flags | O_CLOEXEC, 0666), path};
}

void Descriptor::close() {
  if (number_ >= 0) ::close(release());
}

bool Descriptor::try_lock(bool is_exclusive) const {
  return flock(number_, (is_exclusive ? LOCK_EX : LOCK_SH) | LOCK_NB) == 0 || errno != EWOULDBLOCK;
}

void Descriptor::write(std::string_view bytes) const {
  while (!bytes.empty()) {
    const ssize_t written = ::write(number_, bytes.data(), bytes.size());
    if (written < 0 && errno != EINTR) return;
    if (written > 0) bytes.remove_prefix(static_cast<std::size_t>(written));
  }
}

std::string Descriptor::read_to_end() const {
  std::string text;
  std::array<char, 16384> buffer{};
  for (;;) {
    const ssize_t count = ::read(number_, buffer.data(), buffer.size());
    if (count == 0 || (count < 0 && errno != EINTR)) return text;
    if (count > 0) text.append(buffer.data(), static_cast<std::size_t>(count));
  }
}

std::string Descriptor::read_from_start() const {
  lseek(number_, 0, SEEK_SET);
  return read_to_end();
}

void reserve_standard_descriptors() {
  for (const int number : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) {
    if (fcntl(number, F_GETFD) < 0) ::open("/dev/null", O_RDONLY);
  }
}

Pipe::Pipe() {
  std::array<int, 2> ends{-1, -1};
  const int status = pipe2(ends.data(), O_CLOEXEC);
  reading = Descriptor(status < 0 ? status : ends[0], "a pipe");
  writing = Descriptor(ends[1], "a pipe");
}

ScratchFolder::ScratchFolder(const fs::path& parent) {
  std::string pattern = fs::absolute(parent / "mmusim-XXXXXX");
  if (mkdtemp(pattern.data()) == nullptr) {
    throw Error(fmt::format("{}: a scratch folder cannot be made here: {}.", parent.string(), std::strerror(errno)));
  }
  path_ = pattern;
  remove_at_signal(path_, true);
}

ScratchFolder::~ScratchFolder() {
  std::error_code ignored;
  fs::remove_all(path_, ignored);
  remove_at_signal(path_, false);
}

std::string ScratchFolder::write(const std::string& name, std::string_view contents) const {
  std::string path = *this / name;
  std::ofstream file(path, std::ios::binary);
  if (!(file << contents << std::flush)) throw Error(path + ": writing failed.");
  return path;
}

std::string read_file(const fs::path& path) { return Descriptor::open(path, O_RDONLY).read_to_end(); }

}  // namespace mmusim::host
