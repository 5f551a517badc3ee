#include <boot/job_input.h>
#include <host/files.h>

#include <mmusim/base/error.h>

#include <fcntl.h>
#include <fmt/format.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <cstring>

namespace mmusim::guest {
namespace {

bool is_null_device(const struct stat& about) {
  struct stat null {};
  return S_ISCHR(about.st_mode) && stat("/dev/null", &null) == 0 && null.st_rdev == about.st_rdev;
}

}  // namespace

std::optional<std::string> JobInput::whole(u64 room) {
  struct stat about {};
  if (fstat(STDIN_FILENO, &about) != 0 || is_null_device(about) || isatty(STDIN_FILENO) != 0) return "";
  if (!S_ISREG(about.st_mode) || static_cast<u64>(about.st_size) > room) return std::nullopt;
  // The offset is shared with the shell, whose next command must find it where it was.
  const host::Descriptor input(fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0), "standard input");
  const off_t start = lseek(input.get(), 0, SEEK_CUR);
  std::string contents = input.read_to_end();
  lseek(input.get(), start, SEEK_SET);
  return contents;
}

std::optional<std::size_t> JobInput::take(Span<char> into) {
  fetch(into.size());
  if (fetched_.empty() && !has_ended_) return std::nullopt;
  const std::size_t count = fetched_.copy(into.data(), into.size());
  fetched_.erase(0, count);
  return count;
}

/// The guest stands still while a writer keeps up, so that how the bytes arrive changes no count. Once the writer has
/// stalled, the guest runs on, since its program may need no more.
void JobInput::fetch(std::size_t wanted) {
  constexpr int patient_milliseconds = 1000;
  constexpr int brief_milliseconds = 10;
  while (fetched_.size() < wanted && !has_ended_) {
    pollfd input{STDIN_FILENO, POLLIN, 0};
    if (poll(&input, 1, is_stalled_ ? brief_milliseconds : patient_milliseconds) <= 0) {
      is_stalled_ = true;
      return;
    }
    std::array<char, 4096> buffer{};
    const ssize_t count = read(STDIN_FILENO, buffer.data(), buffer.size());
    if (count < 0 && (errno == EAGAIN || errno == EINTR)) continue;
    if (count < 0) throw Error(fmt::format("standard input: reading failed: {}.", std::strerror(errno)));
    fetched_.append(buffer.data(), static_cast<std::size_t>(count));
    has_ended_ = count == 0;
    was_late_ = was_late_ || is_stalled_;
    is_stalled_ = is_stalled_ && static_cast<std::size_t>(count) < buffer.size();
  }
}

}  // namespace mmusim::guest
