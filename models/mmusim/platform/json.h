// The JSON type of every result. Keys stay in the order of their insertion.
#pragma once

#include <nlohmann/json.hpp>

#include <functional>
#include <string>
#include <vector>

namespace mmusim {

using Json = nlohmann::ordered_json;

/// The member at a dotted path such as `tlb.misses`, made if it is missing.
Json& at_path(Json& document, std::string_view path);
/// Null if it is missing.
const Json* find_path(const Json& document, std::string_view path);
/// Visits every member that is neither an object nor an array, nor inside an array, with its dotted path.
void for_each_scalar(const Json& document, const std::function<void(const std::string&, const Json&)>& visit,
                     const std::string& prefix = {});
/// A string without its quotes, or any other value as JSON.
std::string plain_text(const Json& value);

/// The `warnings` of any document. One that lacks the key has none.
std::vector<std::string> warnings_in(const Json& document);

/// Throws an InputError about `place` if the text is not JSON or is nested too deeply.
Json parse_json(std::string_view text, const std::string& place);
Json read_json(const std::string& path);
/// Indented, with a final newline. Bytes that are not UTF-8, as in some file names, are replaced.
std::string to_text(const Json& document, int indent = 2);

}  // namespace mmusim
