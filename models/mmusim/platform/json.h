// The JSON type of every result. Keys stay in the order of their insertion.
#pragma once

#include <nlohmann/json.hpp>

#include <string>

namespace mmusim {

using Json = nlohmann::ordered_json;

/// The member at a dotted path such as `tlb.misses`, made if it is missing.
Json& at_path(Json& document, std::string_view path);
/// Null if it is missing.
const Json* find_path(const Json& document, std::string_view path);
/// Indented, with a final newline. Bytes that are not UTF-8, as in some file names, are replaced.
std::string to_text(const Json& document, int indent = 2);

}  // namespace mmusim
