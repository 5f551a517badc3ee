// Writes references in the text formats that other tools read. Events, processes and threads have no place there.
#pragma once

#include <mmusim/trace/record.h>

namespace mmusim {

struct TextWriter {
  std::string_view name;
  bool keeps_sizes;
  void (*append)(const Reference& reference, std::string& text);
};

const std::vector<TextWriter>& text_writers();

}  // namespace mmusim
