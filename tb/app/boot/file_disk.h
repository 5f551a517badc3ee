// A raw disk image in a file. What the guest writes stays in memory, unless the file is to be changed.
#pragma once

#include <host/files.h>

#include <mmusim/hw/board/virtio_block.h>

#include <unordered_map>

namespace mmusim::guest {

class FileDisk final : public DiskImage {
 public:
  /// Throws an InputError if the file cannot be opened, or is no raw image. It is locked, so that boots may
  /// share it only if none of them changes it.
  FileDisk(const std::string& path, bool changes_file);

  u64 sectors() const override { return sectors_; }
  void read(u64 sector, Span<u8> into) override;
  void write(u64 sector, Span<const u8> from) override;

 private:
  std::string path_;
  host::Descriptor file_;
  u64 sectors_ = 0;
  bool changes_file_;
  std::unordered_map<u64, std::array<u8, sector_bytes>> written_;
};

}  // namespace mmusim::guest
