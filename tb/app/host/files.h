// Descriptors, pipes and scratch folders that clean up after themselves.
#pragma once

#include <filesystem>
#include <string>
#include <utility>

namespace mmusim::host {

namespace fs = std::filesystem;

class Descriptor {
 public:
  /// Throws an Error, from errno and about `what`, if `opened` is negative.
  Descriptor(int opened, const std::string& what);
  Descriptor() = default;
  Descriptor(Descriptor&& other) noexcept : number_(other.release()) {}
  Descriptor& operator=(Descriptor&& other) noexcept {
    std::swap(number_, other.number_);
    return *this;
  }
  ~Descriptor() { close(); }

  static Descriptor in_memory();
  static Descriptor open(const fs::path& path, int flags);

  int get() const { return number_; }
  int release() { return std::exchange(number_, -1); }
  void close();
  /// False if another process has a lock in the way. The lock lasts until the file is closed.
  bool try_lock(bool is_exclusive) const;
  /// Stops early if the other end has gone.
  void write(std::string_view bytes) const;
  std::string read_to_end() const;
  std::string read_from_start() const;

 private:
  int number_ = -1;
};

/// Keeps a file that is opened later from taking the place of a closed standard stream. Writing to one still fails.
void reserve_standard_descriptors();

struct Pipe {
  Pipe();
  Descriptor reading;
  Descriptor writing;
};

/// A new folder, removed with all its contents on destruction, or when a signal ends the process.
class ScratchFolder {
 public:
  explicit ScratchFolder(const fs::path& parent = fs::temp_directory_path());
  ScratchFolder(const ScratchFolder&) = delete;
  ScratchFolder& operator=(const ScratchFolder&) = delete;
  ~ScratchFolder();

  const fs::path& path() const { return path_; }
  std::string operator/(const std::string& name) const { return path_ / name; }
  /// Makes a file in the folder, and returns its path.
  std::string write(const std::string& name, std::string_view contents) const;

 private:
  fs::path path_;
};

std::string read_file(const fs::path& path);

}  // namespace mmusim::host
