// A file that appears whole or not at all.
#pragma once

#include <string>
#include <string_view>

namespace mmusim {

/// Writes beside `path` and renames on `commit`, so that a failure or a kill leaves the old file as it was.
/// `-` is standard output.
class OutputFile {
 public:
  /// What becomes of the file that is replaced. One that is kept is named by `backup_of`.
  enum class Earlier : bool { dropped, kept };

  /// Throws an InputError at once if the file could not be made.
  explicit OutputFile(std::string path, Earlier earlier = Earlier::dropped);
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;
  ~OutputFile();

  /// Some file systems, such as NFS, have no files without a name. A program that wants to remove the named ones when
  /// a signal ends it can hear of them by this.
  static inline void (*on_temporary)(const std::string& path, bool exists) = nullptr;

  void write(std::string_view bytes);
  void commit();

 private:
  void open_beside_target();
  void name_temporary();
  void forget_temporary();
  [[noreturn]] void fail() const;

  std::string path_;
  std::string target_;     ///< `path_` with links resolved; empty when writing in place.
  std::string temporary_;  ///< Empty while the data has no name, in which case even a kill leaves nothing behind.
  int descriptor_ = -1;
  Earlier earlier_;
};

/// Whether it is a pipe, a device, or a stream that this process has open, as /dev/stderr is. Such is never replaced.
bool is_written_in_place(const std::string& path);
/// As in `a.mmt.old`. It is empty if there is nothing at `path` to keep.
std::string backup_of(const std::string& path);

void write_file(const std::string& path, std::string_view contents);

/// Throws an InputError if the two paths name one file.
void refuse_overwrite(const std::string& output, const std::string& input);

}  // namespace mmusim
