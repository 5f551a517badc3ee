#include <host/cache.h>
#include <host/process.h>

#include <mmusim/base/error.h>
#include <mmusim/trace/io/byte_stream.h>

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>
#include <xxhash.h>

#include <algorithm>

namespace mmusim::host {
namespace {

class Hasher {
 public:
  Hasher() { XXH3_128bits_reset(state_.get()); }

  void add(std::string_view bytes) { XXH3_128bits_update(state_.get(), bytes.data(), bytes.size()); }
  std::string digest() const {
    const XXH128_hash_t hash = XXH3_128bits_digest(state_.get());
    return fmt::format("{:016x}{:016x}", hash.high64, hash.low64);
  }

 private:
  std::unique_ptr<XXH3_state_t, decltype(&XXH3_freeState)> state_{XXH3_createState(), XXH3_freeState};
};

}  // namespace

std::string hash_of(const std::vector<std::string>& parts) {
  Hasher hasher;
  for (const std::string& part : parts) hasher.add(fmt::format("{}:{}", part.size(), part));
  return hasher.digest();
}

std::string hash_of_file(const fs::path& path) {
  Hasher hasher;
  const auto stream = open_file(path);
  std::vector<char> buffer(bit(18));
  while (const std::size_t count = stream->read(buffer)) hasher.add({buffer.data(), count});
  return hasher.digest();
}

std::string hash_of_folder(const fs::path& folder, const std::vector<std::string>& suffixes) {
  std::vector<std::string> files;
  for (const auto& file : fs::recursive_directory_iterator(folder)) {
    const bool counts = suffixes.empty() || std::count(suffixes.begin(), suffixes.end(), file.path().extension()) > 0;
    if (counts && file.is_regular_file())
      files.push_back(hash_of_file(file) + file.path().lexically_relative(folder).string());
  }
  std::sort(files.begin(), files.end());
  return hash_of(files);
}

std::string identity_of_program(const std::vector<std::string>& asking_version) {
  const fs::path path = fs::canonical(find_program(asking_version[0]).value());
  return fmt::format("{} {} {} {} {}", shell_line(asking_version), path.string(), fs::file_size(path),
                     fs::last_write_time(path).time_since_epoch().count(), run(asking_version).output);
}

fs::path cache_folder() {
  for (const auto& [variable, below] :
       {std::pair{"MMUSIM_CACHE", ""}, {"XDG_CACHE_HOME", "mmusim"}, {"HOME", ".cache/mmusim"}}) {
    const char* const value = std::getenv(variable);
    if (value == nullptr || *value == 0) continue;
    fs::path folder = fs::absolute(fs::path(value) / below);
    std::error_code error;
    fs::create_directories(folder, error);
    if (!error) return folder;
    throw Error(fmt::format("{}: the cache folder cannot be made: {}. Name another with MMUSIM_CACHE.", folder.string(),
                            error.message()));
  }
  throw Error("there is no home folder for a cache. Name one with MMUSIM_CACHE.");
}

fs::path cached(const std::string& name, const std::function<void(const fs::path&)>& build) {
  fs::path entry = cache_folder() / name;
  const Descriptor lock = Descriptor::open(entry.string() + ".lock", O_RDWR | O_CREAT);
  while (flock(lock.get(), LOCK_EX) != 0 && errno == EINTR) {
  }
  if (fs::exists(entry)) return entry;
  const ScratchFolder scratch(entry.parent_path());
  fs::create_directory(scratch / "new");
  build(scratch / "new");
  fs::rename(scratch / "new", entry);
  return entry;
}

}  // namespace mmusim::host
