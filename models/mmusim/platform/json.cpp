#include <mmusim/base/text.h>
#include <mmusim/platform/json.h>
#include <mmusim/trace/io/byte_stream.h>

namespace mmusim {

namespace {

/// The place of its last character.
std::size_t end_of_comment(std::string_view text, std::size_t start) {
  const bool is_block = text.substr(start, 2) == "/*";
  const std::size_t end = is_block ? text.find("*/", start + 2) : text.find_first_of("\r\n", start);
  return end == std::string_view::npos ? text.size() : end + (is_block ? 1 : 0);
}

/// The parser's own callback could count this, but it then takes quadratic time over a long array.
long nesting_of(std::string_view text) {
  long depth = 0;
  long deepest = 0;
  for (std::size_t at = 0; at < text.size(); ++at) {
    if (text[at] == '"') {
      for (++at; at < text.size() && text[at] != '"'; ++at) at += text[at] == '\\' ? 1 : 0;
    } else if (text[at] == '/') {
      at = end_of_comment(text, at);
    } else if (text[at] == '[' || text[at] == '{') {
      deepest = std::max(deepest, ++depth);
    } else if (text[at] == ']' || text[at] == '}') {
      --depth;
    }
  }
  return deepest;
}

/// Puts each array of counts on one line. No string holds a line break, so only a real array can match.
std::string join_counts(std::string_view text) {
  std::string joined;
  for (std::size_t open = text.find("[\n"); open != std::string_view::npos; open = text.find("[\n")) {
    joined += text.substr(0, open + 1);
    text.remove_prefix(open + 1);
    const std::size_t end = text.find_first_not_of("0123456789, \n");
    if (text[end] != ']') continue;
    joined += join(split(text.substr(0, end), ",\n"), ", ");
    text.remove_prefix(end);
  }
  return joined += text;
}

}  // namespace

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

std::vector<std::string> warnings_in(const Json& document) {
  return document.value("warnings", std::vector<std::string>());
}

Json parse_json(std::string_view text, const std::string& place) {
  if (nesting_of(text) > 64) throw InputError(place + ": this JSON is nested deeper than the limit of 64.");
  try {
    return Json::parse(text, nullptr, true, true);
  } catch (const Json::exception& error) {
    const std::string detail = error.what();
    throw InputError(place + ": this is not valid JSON:" + detail.substr(detail.find(']') + 1, 200));
  }
}

Json read_json(const std::string& path) { return parse_json(read_text(open_file(path), bit(28)), path); }

std::string to_text(const Json& document, int indent) {
  return join_counts(document.dump(indent, ' ', false, Json::error_handler_t::replace)) + "\n";
}

}  // namespace mmusim
