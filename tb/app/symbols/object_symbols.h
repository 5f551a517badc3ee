// All that can be told of one program's or library's source, from its own file and from any that holds its symbols.
#pragma once

#include <symbols/debug_info.h>

#include <mmusim/trace/symbols.h>

namespace mmusim::symbols {

class ObjectSymbols {
 public:
  /// `name` is what the trace calls it, and `path` is where `file` was found.
  ObjectSymbols(std::string name, host::Descriptor file, const host::fs::path& path);

  const std::string& name() const { return name_; }
  /// The names of the code in this part of the file. A system header's inlined code goes by the line that called it.
  std::vector<NamedCode> code_in(u64 offset, u64 bytes);
  /// The function at this offset, after those that are inlined there. There is at least one, if with no name.
  std::vector<Frame> frames_at(u64 offset);
  /// Those that are large enough to matter to a TLB, at the addresses that they were linked for.
  std::vector<ElfObject::Symbol> variables() const;
  std::optional<u64> address_of(u64 offset) const { return own_.address_of(offset); }

 private:
  const ElfObject& richest() const { return debug_file_ ? *debug_file_ : own_; }
  FrameStretch frames_from(u64 address);

  std::string name_;
  ElfObject own_;
  std::optional<ElfObject> debug_file_;
  DebugInfo debug_info_;
  RangeMap<std::string> functions_;
};

/// Whether it is code that a compiler or a C library brings, which no user would change.
bool is_system_header(const std::string& file);

}  // namespace mmusim::symbols
