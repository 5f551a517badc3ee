// The type through which the build hands over files that it compiled in.
#pragma once

#include <map>
#include <string_view>

namespace mmusim {

/// Contents by file name.
using EmbeddedFiles = std::map<std::string_view, std::string_view>;

}  // namespace mmusim
