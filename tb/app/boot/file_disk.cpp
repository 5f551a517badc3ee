#include <boot/file_disk.h>

#include <mmusim/base/text.h>

#include <fcntl.h>
#include <unistd.h>

namespace mmusim::guest {

FileDisk::FileDisk(const std::string& path, bool changes_file) : path_(path), changes_file_(changes_file) {
  std::error_code ignored;
  if (!host::fs::is_regular_file(path, ignored)) throw InputError(path + ": there is no such file for a disk image.");
  const int opened = open(path.c_str(), (changes_file ? O_RDWR : O_RDONLY) | O_CLOEXEC);
  if (opened < 0) throw InputError(path + ": " + std::strerror(errno));
  file_ = host::Descriptor(opened, path);
  if (!file_.try_lock(changes_file))
    throw Error(path + ": another boot has this image, and one that writes it must be alone. Wait, or copy the image.");
  const u64 bytes = host::fs::file_size(path);
  std::array<char, 4> magic{};
  if (pread(file_.get(), magic.data(), magic.size(), 0) == 4 && std::string_view(magic.data(), 4) == "QFI\xfb")
    throw InputError(path + ": this is a qcow2 image. Make a raw one with: qemu-img convert -O raw");
  if (bytes == 0 || bytes % sector_bytes != 0)
    throw InputError(path + ": a raw image is one or more whole sectors of 512 bytes. Pad it with: truncate -s %512");
  sectors_ = bytes / sector_bytes;
}

void FileDisk::read(u64 sector, Span<u8> into) {
  if (pread(file_.get(), into.data(), into.size(), static_cast<off_t>(sector * sector_bytes)) !=
      static_cast<ssize_t>(into.size()))
    throw Error(path_ + ": the disk image could not be read.");
  for (; !into.empty(); into = into.from(sector_bytes)) {
    if (const auto newer = written_.find(sector++); newer != written_.end())
      std::copy(newer->second.begin(), newer->second.end(), into.begin());
  }
}

void FileDisk::write(u64 sector, Span<const u8> from) {
  if (changes_file_) {
    if (pwrite(file_.get(), from.data(), from.size(), static_cast<off_t>(sector * sector_bytes)) !=
        static_cast<ssize_t>(from.size()))
      throw Error(path_ + ": the disk image could not be written.");
    return;
  }
  for (; !from.empty(); from = from.from(sector_bytes))
    std::copy_n(from.begin(), sector_bytes, written_[sector++].begin());
}

}  // namespace mmusim::guest
