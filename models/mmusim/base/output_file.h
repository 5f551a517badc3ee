// A file that appears whole or not at all.
#pragma once

#include <string>
#include <string_view>

namespace mmusim {

/// Writes beside `path` and renames on `commit`, so that a failure or a kill leaves the old file as it was.
/// `-` is standard output. Pipes and devices are written in place.
class OutputFile {
 public:
  /// Throws an InputError at once if the file could not be made.
  explicit OutputFile(std::string path);
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;
  ~OutputFile();

  void write(std::string_view bytes);
  void commit();

 private:
  void open_beside_target();
  [[noreturn]] void fail() const;

  std::string path_;
  std::string target_;     ///< `path_` with links resolved; empty when writing in place.
  std::string temporary_;  ///< Empty while the data has no name, in which case even a kill leaves nothing behind.
  int descriptor_ = -1;
};

void write_file(const std::string& path, std::string_view contents);

/// Throws an InputError if the two paths name one file.
void refuse_overwrite(const std::string& output, const std::string& input);

}  // namespace mmusim
