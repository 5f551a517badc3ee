#include <symbols/debug_info.h>

#include <dwarf.h>

#include <algorithm>

namespace mmusim::symbols {
namespace {

/// The linker leaves the ranges of the functions that it has dropped at address zero.
template <class Visit>
void for_each_range(Dwarf_Die* die, Visit&& visit) {
  Dwarf_Addr base = 0;
  Dwarf_Addr start = 0;
  Dwarf_Addr end = 0;
  for (std::ptrdiff_t next = 0; (next = dwarf_ranges(die, next, &base, &start, &end)) > 0;) {
    if (start > 1 && end > start) visit(start, end - start);
  }
}

std::string text_of(Dwarf_Die* die, unsigned attribute) {
  Dwarf_Attribute held;
  const char* const text = dwarf_formstring(dwarf_attr_integrate(die, attribute, &held));
  return text != nullptr ? text : "";
}

Dwarf_Word number_of(Dwarf_Die* die, unsigned attribute) {
  Dwarf_Attribute held;
  Dwarf_Word number = 0;
  dwarf_formudata(dwarf_attr(die, attribute, &held), &number);
  return number;
}

/// Only a mangled name has the class and the namespace.
std::string name_of(Dwarf_Die* function) {
  const std::string mangled = text_of(function, DW_AT_linkage_name);
  return mangled.compare(0, 2, "_Z") == 0 ? readable_name(mangled) : text_of(function, DW_AT_name);
}

}  // namespace

DebugInfo::DebugInfo(const ElfObject& object)
    : dwarf_(dwarf_begin_elf(object.elf(), DWARF_C_READ, nullptr), dwarf_end) {
  if (!object.ends_its_debug_strings()) return;  // libdw would read past them.
  Dwarf_CU* unit = nullptr;
  for (Dwarf_Die die; dwarf_get_units(dwarf_.get(), unit, &unit, nullptr, nullptr, &die, nullptr) == 0;) {
    if (die.addr == nullptr) continue;
    Unit* const added = &units_.emplace_back(Unit{die});
    for_each_range(&die, [&](u64 start, u64 bytes) { by_address_.assign(start, bytes, added); });
  }
}

FrameStretch DebugInfo::frames_from(u64 address) {
  const auto [held, last_of_unit] = by_address_.stretch_from(address);
  if (held == nullptr) return {{}, last_of_unit};
  Unit& unit = **held;
  if (!std::exchange(unit.is_read, true)) {
    unit.read_lines();
    unit.read_scopes(&unit.die, nullptr, 0);
  }
  const auto [line, last_of_line] = unit.lines.stretch_from(address);
  const auto [innermost, last_of_scope] = unit.innermost.stretch_from(address);
  FrameStretch stretch{{line != nullptr ? Frame{{}, *line->file, line->number} : Frame{}},
                       std::min({last_of_unit, last_of_line, last_of_scope})};
  for (const Scope* scope = innermost != nullptr ? *innermost : nullptr; scope != nullptr; scope = scope->caller) {
    stretch.frames.back().function = scope->function;
    if (scope->caller != nullptr) stretch.frames.push_back(scope->call);
  }
  return stretch;
}

const std::string& DebugInfo::Unit::path_of(const char* file) {
  const auto [known, is_new] = paths.try_emplace(file);
  if (!is_new || file == nullptr) return known->second;
  const host::fs::path folder = text_of(&die, DW_AT_comp_dir);
  return known->second = (folder.is_absolute() ? folder / file : file).lexically_normal();
}

void DebugInfo::Unit::read_lines() {
  Dwarf_Lines* rows = nullptr;
  std::size_t count = 0;
  if (dwarf_getsrclines(&die, &rows, &count) != 0) return;
  for (std::size_t index = 0; index + 1 < count; ++index) {
    Dwarf_Line* const row = dwarf_onesrcline(rows, index);
    Dwarf_Addr start = 0;
    Dwarf_Addr end = 0;
    int number = 0;
    bool is_past_end = false;
    dwarf_lineaddr(row, &start);
    dwarf_lineaddr(dwarf_onesrcline(rows, index + 1), &end);
    dwarf_lineno(row, &number);
    dwarf_lineendsequence(row, &is_past_end);
    if (!is_past_end && end > start)
      lines.assign(start, end - start, {&path_of(dwarf_linesrc(row, nullptr, nullptr)), static_cast<u32>(number)});
  }
}

/// A scope is entered after those around it, so it takes its ranges from them.
void DebugInfo::Unit::read_scopes(Dwarf_Die* parent, const Scope* around, unsigned depth) {
  constexpr unsigned deepest = 200;
  Dwarf_Die child;
  if (depth == deepest || dwarf_child(parent, &child) != 0) return;
  do {
    const int tag = dwarf_tag(&child);
    const bool is_inlined = tag == DW_TAG_inlined_subroutine;
    const bool is_function = is_inlined || tag == DW_TAG_subprogram;
    read_scopes(&child, is_function ? add_scope(&child, is_inlined ? around : nullptr) : around, depth + 1);
  } while (dwarf_siblingof(&child, &child) == 0);
}

/// Gives `caller` back for a function that has no code.
const DebugInfo::Scope* DebugInfo::Unit::add_scope(Dwarf_Die* function, const Scope* caller) {
  Scope* scope = nullptr;
  for_each_range(function, [&](u64 start, u64 bytes) {
    if (scope == nullptr) scope = &scopes.emplace_back(Scope{name_of(function), caller, {}});
    innermost.assign(start, bytes, scope);
  });
  if (scope == nullptr) return caller;
  Dwarf_Files* files = nullptr;
  if (caller != nullptr && dwarf_getsrcfiles(&die, &files, nullptr) == 0) {
    scope->call.file = path_of(dwarf_filesrc(files, number_of(function, DW_AT_call_file), nullptr, nullptr));
    scope->call.line = static_cast<u32>(number_of(function, DW_AT_call_line));
  }
  return scope;
}

}  // namespace mmusim::symbols
