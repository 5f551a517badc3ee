#include <record/object_names.h>

#include <mmusim/base/random.h>
#include <mmusim/base/text.h>

#include <fmt/format.h>

namespace mmusim::record {
namespace {

u32 identity_from(const std::string& text) { return static_cast<u32>(scramble(hash_text(text)) | bit(31)); }

}  // namespace

std::string short_name(std::string_view path) {
  // Linux adds this to the path of a file that has no links, as a memfd never has.
  constexpr std::string_view deleted = " (deleted)";
  if (ends_with(path, deleted)) path.remove_suffix(deleted.size());
  return std::string(path.substr(path.rfind('/') + 1));
}

void ObjectNames::describe(const RecorderObject& object, std::string_view path, TraceEvent& map) {
  if (object.kind == recorder_no_object || path == "/dev/zero") return;
  const std::tuple key{object.kind, object.device, object.number, object.generation};
  auto known = known_.find(key);
  if (known == known_.end()) known = known_.emplace(key, introduce(object, path, map.shared)).first;
  map.backing = known->second.backing;
  map.name = known->second.name;
  map.identity = known->second.identity;
}

/// Another recording must give the same identity to the same thing, on this host or on one with the same packages.
ObjectNames::Known ObjectNames::introduce(const RecorderObject& object, std::string_view path, bool shared) {
  const bool is_public = object.is_public != 0;
  if (object.kind == recorder_system_v) {
    const std::string name = is_public ? fmt::format("SYSV:{}", object.number) : "SYSV";
    return {Backing::anonymous, unused(name), is_public ? identity_from(name) : TraceEvent::own_to_trace};
  }
  // These are files only in name. They start as zeros, and go to swap.
  const bool is_memory = starts_with(path, "/memfd:") || starts_with(path, "/dev/shm/");
  // What programs share, they may change. Any other file that has changed, such as a program built again, is another.
  const std::string version = shared || is_memory ? "" : fmt::format("{} {}", object.bytes, object.modified);
  return {is_memory ? Backing::anonymous : Backing::file, unused(short_name(path)),
          is_public ? identity_from(std::string(path) + version) : TraceEvent::own_to_trace};
}

std::string ObjectNames::unused(const std::string& name) {
  for (;;) {
    const u64 number = ++namesakes_[name];
    std::string numbered = number == 1 && !name.empty() ? name : fmt::format("{}#{}", name, number);
    if (taken_.insert(numbered).second) return numbered;
  }
}

}  // namespace mmusim::record
