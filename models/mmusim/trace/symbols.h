// What a trace can tell of its programs' source: where their code comes from, and who owns their data.
#pragma once

#include <mmusim/base/range_map.h>

#include <array>
#include <string>
#include <vector>

namespace mmusim {

/// An empty text, or a line of zero, is one that is not known.
struct SourcePlace {
  std::string object;  ///< The program or library, by the name that its map events have.
  std::string function;
  std::string file;
  u32 line = 0;
};

/// Some of one function's code, all from one source file.
struct NamedCode {
  struct Line {
    u64 offset;  ///< In the object's file.
    u32 bytes;
    u32 number;
  };

  SourcePlace place;  ///< Without a line.
  std::vector<Line> lines;
};

enum class OwnerKind : u8 { allocation, variable, area };
inline constexpr std::array owner_kind_names{"allocation", "variable", "area"};

/// What memory can belong to: a call that allocates, a global variable, or an area such as the stack.
struct DataOwner {
  u32 number = 0;  ///< Its own, in the trace.
  OwnerKind kind = OwnerKind::allocation;
  std::string name;  ///< Of the function that is called, the variable or the area.
  SourcePlace place;
  u64 offset = 0;  ///< Of a call, in its object's file.
};

/// Names that no earlier batch of the trace has given. They hold for all of its processes.
struct NewSymbols {
  std::vector<NamedCode> code;
  std::vector<DataOwner> owners;

  void append(const NewSymbols& more) {
    code.insert(code.end(), more.code.begin(), more.code.end());
    owners.insert(owners.end(), more.owners.begin(), more.owners.end());
  }
};

/// These bytes are an owner's from now on, until others are given out or mapped in their place.
struct OwnedRange {
  u32 reference = 0;  ///< The first of its batch for which this holds.
  u32 owner = 0;
  VirtualAddress start;
  u64 bytes = 0;
};

/// Appends those of `all` whose references lie from `first` up to `end`, renumbered so that `first` becomes `place`.
void append_owned(std::vector<OwnedRange>& onto, std::size_t place, const std::vector<OwnedRange>& all,
                  std::size_t first, std::size_t end);

/// All the names that a trace has given so far.
class TraceSymbols {
 public:
  void add(const NewSymbols& symbols);

  /// What is known of the instruction there.
  SourcePlace place_of(const std::string& object, u64 offset) const;
  /// Null if it has not been named.
  const DataOwner* owner(u32 number) const;

 private:
  struct Line {
    std::size_t place;
    u32 number;
  };

  std::vector<SourcePlace> places_;
  std::map<std::string, RangeMap<Line>> lines_;  ///< By object.
  std::map<u32, DataOwner> owners_;
};

}  // namespace mmusim
