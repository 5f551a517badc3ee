// Content hashes, and results kept by hash in the user's cache folder.
#pragma once

#include <host/files.h>

#include <functional>

namespace mmusim::host {

/// 32 hexadecimal digits.
std::string hash_of(const std::vector<std::string>& parts);
std::string hash_of_file(const fs::path& path);
/// Of the names and contents of the files in a folder and below it, or of those that have one of these suffixes.
std::string hash_of_folder(const fs::path& folder, const std::vector<std::string>& suffixes = {});
/// Changes when the program on PATH is replaced, or one that it wraps. `asking_version` is a whole command.
std::string identity_of_program(const std::vector<std::string>& asking_version);

/// `$MMUSIM_CACHE`, else `mmusim` in `$XDG_CACHE_HOME` or `~/.cache`. It is made if need be.
fs::path cache_folder();

/// The folder `name` in the cache. If it is missing, `build` fills a new one, which then appears whole. So the name
/// must cover all that `build` reads. Jobs that want the same name take turns, and only the first builds it.
fs::path cached(const std::string& name, const std::function<void(const fs::path&)>& build);

}  // namespace mmusim::host
