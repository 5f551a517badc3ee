#include <mmusim/base/error.h>
#include <mmusim/base/output_file.h>
#include <mmusim/base/text.h>
#include <mmusim/base/units.h>

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <filesystem>
#include <random>

namespace mmusim {
namespace {

std::string descriptor_path(int descriptor) { return fmt::format("/proc/self/fd/{}", descriptor); }

/// The descriptor of this process that `path` stands for.
std::optional<int> descriptor_named(std::string_view path) {
  if (path == "-" || path == "/dev/stdout") return STDOUT_FILENO;
  if (path == "/dev/stderr") return STDERR_FILENO;
  for (const std::string_view folder : {"/dev/fd/", "/proc/self/fd/"}) {
    if (starts_with(path, folder)) return parse_digits(path.substr(folder.size()), 10);
  }
  return std::nullopt;
}

}  // namespace

bool is_written_in_place(const std::string& path) {
  std::error_code ignored;
  return descriptor_named(path) || std::filesystem::is_other(path, ignored);
}

std::string backup_of(const std::string& path) {
  std::error_code error;
  if (is_written_in_place(path) || std::filesystem::file_size(path, error) == 0 || error) return "";
  return (std::filesystem::is_symlink(path) ? std::filesystem::canonical(path).string() : path) + ".old";
}

OutputFile::OutputFile(std::string path, Earlier earlier) : path_(std::move(path)), earlier_(earlier) {
  struct stat status {};
  const bool exists = stat(path_.c_str(), &status) == 0;
  if (const std::optional<int> ours = descriptor_named(path_)) {
    descriptor_ = fcntl(*ours, F_DUPFD_CLOEXEC, 0);
  } else if (path_.empty() || (exists && !S_ISREG(status.st_mode))) {
    descriptor_ = open(path_.c_str(), O_WRONLY | O_CLOEXEC);
  } else if (!exists || access(path_.c_str(), W_OK) == 0) {
    open_beside_target();
    if (exists && descriptor_ >= 0) fchmod(descriptor_, status.st_mode & 0777);
  }
  if (descriptor_ < 0) {
    throw InputError(fmt::format("{}: cannot be written: {}. Name another place.", path_, std::strerror(errno)));
  }
}

void OutputFile::open_beside_target() {
  std::error_code error;
  const auto target = std::filesystem::weakly_canonical(std::filesystem::absolute(path_), error);
  errno = error ? error.value() : EISDIR;
  if (error || !target.has_filename()) return;
  target_ = target;
  descriptor_ = open(target.parent_path().c_str(), O_TMPFILE | O_WRONLY | O_CLOEXEC, 0666);
  if (descriptor_ >= 0) {
    if (access(descriptor_path(descriptor_).c_str(), F_OK) == 0) return;
    close(descriptor_);
  }
  name_temporary();
  descriptor_ = open(temporary_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
}

/// The name is random, since hosts that share a folder also share process numbers.
void OutputFile::name_temporary() {
  const auto name = fmt::format(".mmusim-{:08x}{:x}.part", std::random_device{}(), getpid());
  temporary_ = std::filesystem::path(target_).replace_filename(name);
  if (on_temporary != nullptr) on_temporary(temporary_, true);
}

void OutputFile::forget_temporary() {
  if (on_temporary != nullptr) on_temporary(temporary_, false);
  temporary_.clear();
}

OutputFile::~OutputFile() {
  close(descriptor_);
  if (temporary_.empty()) return;
  unlink(temporary_.c_str());
  forget_temporary();
}

void OutputFile::write(std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t written = ::write(descriptor_, bytes.data(), bytes.size());
    if (written < 0 && errno != EINTR) fail();
    if (written > 0) bytes.remove_prefix(static_cast<std::size_t>(written));
  }
}

void OutputFile::commit() {
  if (target_.empty()) return;
  if (fdatasync(descriptor_) != 0 && errno != EINVAL) fail();
  if (temporary_.empty()) {
    name_temporary();
    const std::string unnamed = descriptor_path(descriptor_);
    if (linkat(AT_FDCWD, unnamed.c_str(), AT_FDCWD, temporary_.c_str(), AT_SYMLINK_FOLLOW) != 0) fail();
  }
  const std::string backup = earlier_ == Earlier::kept ? backup_of(target_) : "";
  if (!backup.empty() && rename(target_.c_str(), backup.c_str()) != 0) fail();
  if (rename(temporary_.c_str(), target_.c_str()) != 0) fail();
  forget_temporary();
}

void OutputFile::fail() const {
  throw Error(fmt::format("{}: writing failed: {}.{}", path_ == "-" ? "standard output" : path_, std::strerror(errno),
                          target_.empty() ? "" : " Any earlier file of that name is unchanged."));
}

void write_file(const std::string& path, std::string_view contents) {
  OutputFile file(path);
  file.write(contents);
  file.commit();
}

void refuse_overwrite(const std::string& output, const std::string& input) {
  std::error_code ignored;
  if (output == "-" || !std::filesystem::is_regular_file(output, ignored)) return;
  if (std::filesystem::equivalent(output, input == "-" ? "/dev/stdin" : input, ignored)) {
    throw InputError(fmt::format("{}: this output is also an input. Name another file.", output));
  }
}

}  // namespace mmusim
