#include <mmusim/trace/text/text_writer.h>

#include <fmt/compile.h>

#include <array>

namespace mmusim {
namespace {

void append_lackey(const Reference& reference, std::string& text) {
  constexpr std::array marks{"I ", " L", " S"};
  fmt::format_to(std::back_inserter(text), FMT_COMPILE("{} {:08x},{}\n"), marks.at(raw(reference.kind)),
                 reference.address.value, reference.size);
}

/// The extended form, which has sizes.
void append_dinero(const Reference& reference, std::string& text) {
  fmt::format_to(std::back_inserter(text), FMT_COMPILE("{} {:#x} {:#x}\n"), "irw"[raw(reference.kind)],
                 reference.address.value, reference.size);
}

void append_traditional_dinero(const Reference& reference, std::string& text) {
  fmt::format_to(std::back_inserter(text), FMT_COMPILE("{} {:x}\n"), "201"[raw(reference.kind)],
                 reference.address.value);
}

/// With 0x, so that no reader has to guess the base.
void append_access(const Reference& reference, std::string& text) {
  fmt::format_to(std::back_inserter(text), FMT_COMPILE("0x{:08x} {}\n"), reference.address.value,
                 "IRW"[raw(reference.kind)]);
}

}  // namespace

const std::vector<TextWriter>& text_writers() {
  static const std::vector<TextWriter> writers{
      {"lackey", true, append_lackey},
      {"access", false, append_access},
      {"dinero", true, append_dinero},
      {"din", false, append_traditional_dinero},
  };
  return writers;
}

}  // namespace mmusim
