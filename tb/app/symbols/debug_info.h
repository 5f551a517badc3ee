// An object's DWARF: the source line of each instruction, and the inlined calls that led to it.
#pragma once

#include <symbols/elf_object.h>

#include <elfutils/libdw.h>

#include <deque>

namespace mmusim::symbols {

struct Frame {
  std::string function;
  std::string file;
  u32 line = 0;
};

/// What holds from some address up to `last`.
struct FrameStretch {
  std::vector<Frame> frames;  ///< From the innermost.
  u64 last;
};

/// A compilation unit is read when its code is first asked about.
class DebugInfo {
 public:
  /// `object` must outlive this.
  explicit DebugInfo(const ElfObject& object);

  FrameStretch frames_from(u64 address);

 private:
  /// A function, or one call of it that is inlined.
  struct Scope {
    std::string function;
    const Scope* caller;
    Frame call;  ///< Its file and line in the caller.
  };

  struct Line {
    const std::string* file;
    u32 number;
  };

  struct Unit {
    Dwarf_Die die;
    bool is_read = false;
    std::map<const char*, std::string> paths{};
    std::deque<Scope> scopes{};
    RangeMap<const Scope*> innermost{};
    RangeMap<Line> lines{};

    const std::string& path_of(const char* file);
    void read_lines();
    void read_scopes(Dwarf_Die* parent, const Scope* around, unsigned depth);
    const Scope* add_scope(Dwarf_Die* function, const Scope* caller);
  };

  std::unique_ptr<Dwarf, int (*)(Dwarf*)> dwarf_;
  std::deque<Unit> units_;
  RangeMap<Unit*> by_address_;
};

}  // namespace mmusim::symbols
