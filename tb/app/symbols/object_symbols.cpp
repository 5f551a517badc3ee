#include <symbols/object_symbols.h>

#include <mmusim/base/text.h>

#include <fcntl.h>

#include <algorithm>

namespace mmusim::symbols {
namespace {

std::optional<ElfObject> find_debug_file(const ElfObject& own, const host::fs::path& path) {
  if (own.has_section(".debug_info")) return std::nullopt;
  for (const host::fs::path& candidate : own.debug_files(path)) {
    std::error_code ignored;
    const int opened =
        host::fs::is_regular_file(candidate, ignored) ? open(candidate.c_str(), O_RDONLY | O_CLOEXEC) : -1;
    if (opened < 0) continue;
    ElfObject found(host::Descriptor(opened, candidate));
    if (found.build_id() == own.build_id() && found.has_section(".debug_info")) return found;
  }
  return std::nullopt;
}

const Frame& users_frame(const std::vector<Frame>& frames) {
  return *std::find_if(frames.begin(), frames.end() - 1,
                       [](const Frame& frame) { return !is_system_header(frame.file); });
}

void add_line(std::vector<NamedCode::Line>& lines, const NamedCode::Line& line) {
  const bool goes_on =
      !lines.empty() && lines.back().number == line.number && lines.back().offset + lines.back().bytes == line.offset;
  if (goes_on) {
    lines.back().bytes += line.bytes;
  } else {
    lines.push_back(line);
  }
}

}  // namespace

bool is_system_header(const std::string& file) {
  const auto holds = [&](const char* part) { return file.find(part) != std::string::npos; };
  const bool is_installed = starts_with(file, "/usr/") && !starts_with(file, "/usr/src/") && holds("/include/");
  return is_installed || holds("/include/c++/") || starts_with(file, "/rustc/");
}

ObjectSymbols::ObjectSymbols(std::string name, host::Descriptor file, const host::fs::path& path)
    : name_(std::move(name)), own_(std::move(file)), debug_file_(find_debug_file(own_, path)), debug_info_(richest()) {
  for (ElfObject::Symbol& symbol : richest().symbols(STT_FUNC))
    functions_.assign(symbol.address, symbol.bytes, std::move(symbol.name));
}

/// The symbol table has the better name for the outermost function, and the only one where there is no DWARF.
FrameStretch ObjectSymbols::frames_from(u64 address) {
  FrameStretch stretch = debug_info_.frames_from(address);
  const auto [function, last] = functions_.stretch_from(address);
  stretch.last = std::min(stretch.last, last);
  if (stretch.frames.empty()) stretch.frames.emplace_back();
  if (function != nullptr) stretch.frames.back().function = readable_name(*function);
  return stretch;
}

std::vector<Frame> ObjectSymbols::frames_at(u64 offset) {
  const std::optional<u64> address = own_.address_of(offset);
  return address ? frames_from(*address).frames : std::vector<Frame>(1);
}

std::vector<NamedCode> ObjectSymbols::code_in(u64 offset, u64 bytes) {
  std::map<std::pair<std::string, std::string>, std::vector<NamedCode::Line>> by_function_and_file;
  for (u64 step = 1; bytes > 0; offset += step, bytes -= step) {
    const std::optional<u64> address = own_.address_of(offset);
    step = 1;
    if (!address) continue;
    const FrameStretch stretch = frames_from(*address);
    step = std::min(stretch.last - *address, bytes - 1) + 1;
    const Frame& frame = users_frame(stretch.frames);
    if (!frame.function.empty() || !frame.file.empty())
      add_line(by_function_and_file[{frame.function, frame.file}], {offset, static_cast<u32>(step), frame.line});
  }
  std::vector<NamedCode> code;
  code.reserve(by_function_and_file.size());
  for (auto& [names, lines] : by_function_and_file)
    code.push_back({{name_, names.first, names.second}, std::move(lines)});
  return code;
}

std::vector<ElfObject::Symbol> ObjectSymbols::variables() const {
  constexpr u64 least_bytes = 256;
  std::map<u64, ElfObject::Symbol> by_address;
  for (const ElfObject::Symbol& symbol : richest().symbols(STT_OBJECT)) {
    if (symbol.bytes >= least_bytes) by_address[symbol.address] = symbol;
  }
  std::vector<ElfObject::Symbol> variables;
  variables.reserve(by_address.size());
  for (const auto& [address, symbol] : by_address)
    variables.push_back({address, symbol.bytes, readable_name(symbol.name)});
  return variables;
}

}  // namespace mmusim::symbols
