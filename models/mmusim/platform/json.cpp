#include <mmusim/base/text.h>
#include <mmusim/platform/json.h>
#include <mmusim/trace/io/byte_stream.h>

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

void for_each_scalar(const Json& document, const std::function<void(const std::string&, const Json&)>& visit,
                     const std::string& prefix) {
  for (const auto& [name, member] : document.items()) {
    if (member.is_object()) for_each_scalar(member, visit, prefix + name + ".");
    if (member.is_primitive()) visit(prefix + name, member);
  }
}

std::string plain_text(const Json& value) { return value.is_string() ? value.get<std::string>() : value.dump(); }

Json parse_json(std::string_view text, const std::string& place) {
  const auto limit_depth = [&](int depth, Json::parse_event_t /*event*/, Json& /*parsed*/) {
    if (depth > 64) throw InputError(place + ": this JSON is nested deeper than the limit of 64.");
    return true;
  };
  try {
    return Json::parse(text, limit_depth, true, true);
  } catch (const Json::exception& error) {
    const std::string detail = error.what();
    throw InputError(place + ": this is not valid JSON:" + detail.substr(detail.find(']') + 1, 200));
  }
}

Json read_json(const std::string& path) { return parse_json(read_text(open_file(path), bit(28)), path); }

std::string to_text(const Json& document, int indent) {
  return document.dump(indent, ' ', false, Json::error_handler_t::replace) + "\n";
}

}  // namespace mmusim
