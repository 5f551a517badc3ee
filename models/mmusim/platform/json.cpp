#include <mmusim/base/text.h>
#include <mmusim/platform/json.h>

namespace mmusim {

Json& at_path(Json& document, std::string_view path) {
  Json* member = &document;
  for (const std::string& name : split(path, ".")) member = &(*member)[name];
  return *member;
}

const Json* find_path(const Json& document, std::string_view path) {
  const Json* member = &document;
  for (const std::string& name : split(path, ".")) {
    const auto found = member->find(name);
    if (found == member->end()) return nullptr;
    member = &*found;
  }
  return member;
}

std::string to_text(const Json& document, int indent) {
  return document.dump(indent, ' ', false, Json::error_handler_t::replace) + "\n";
}

}  // namespace mmusim
