// An access, a translation, and the rule that says whether the one may use the other.
#pragma once

#include <mmusim/base/types.h>

#include <optional>
#include <string>

namespace mmusim {

enum class AccessKind : u8 { fetch, load, store };
enum class Privilege : u8 { user, supervisor };

/// A hart moves its own data, so the MMU and memory only translate and time its accesses.
enum class Origin : u8 {
  model,  ///< A trace, the modelled OS, or another initiator.
  hart,
  hart_untranslated,
};

struct Access {
  VirtualAddress address;
  AccessKind kind = AccessKind::load;
  Privilege privilege = Privilege::user;
  Origin origin = Origin::model;

  bool is_store() const { return kind == AccessKind::store; }
  bool is_kernel() const { return privilege == Privilege::supervisor; }
  /// The modelled OS's are counted apart from programs'. A real kernel is a program too.
  bool counts_apart() const { return is_kernel() && origin == Origin::model; }
};

/// What a translation allows and what has been done through it, whatever the table's format.
enum class PageFlags : u8 {
  none = 0,
  read = 1,
  write = 2,
  execute = 4,
  user = 8,
  global = 16,
  accessed = 32,
  dirty = 64,
  protection = read | write | execute,
  usage = accessed | dirty,
  all = 127,
};

constexpr PageFlags operator|(PageFlags a, PageFlags b) { return static_cast<PageFlags>(raw(a) | raw(b)); }
constexpr PageFlags operator&(PageFlags a, PageFlags b) { return static_cast<PageFlags>(raw(a) & raw(b)); }
constexpr PageFlags operator~(PageFlags a) { return static_cast<PageFlags>(~raw(a) & raw(PageFlags::all)); }
constexpr PageFlags& operator|=(PageFlags& a, PageFlags b) { return a = a | b; }
constexpr PageFlags& operator&=(PageFlags& a, PageFlags b) { return a = a & b; }
constexpr bool has(PageFlags flags, PageFlags wanted) { return (flags & wanted) == wanted; }
constexpr PageFlags flag_if(bool condition, PageFlags flags) { return condition ? flags : PageFlags::none; }

/// The one permission that an access of this kind asks for.
constexpr PageFlags permission_for(AccessKind kind) {
  if (kind == AccessKind::fetch) return PageFlags::execute;
  return kind == AccessKind::load ? PageFlags::read : PageFlags::write;
}

/// The A and D bits that must be set before an access of this kind may go ahead.
constexpr PageFlags usage_for(AccessKind kind) {
  return kind == AccessKind::store ? PageFlags::usage : PageFlags::accessed;
}

/// The status bits that widen permissions. They are applied at every use, and never cached.
struct PermissionControls {
  bool sum = false;  ///< The supervisor may load from and store to user pages.
  bool mxr = false;  ///< Executable pages may be read.

  bool open = false;  ///< The supervisor may do anything that a user may, as on x86 and the VAX.

  bool operator==(PermissionControls other) const { return sum == other.sum && mxr == other.mxr && open == other.open; }
};

/// RISC-V privileged specification, "Virtual Address Translation Process": the checks on a leaf.
constexpr bool permits(PageFlags flags, const Access& access, PermissionControls controls) {
  if (has(flags, PageFlags::user)) {
    const bool supervisor_may = controls.open || (controls.sum && access.kind != AccessKind::fetch);
    if (access.privilege == Privilege::supervisor && !supervisor_may) return false;
  } else if (access.privilege == Privilege::user) {
    return false;
  }
  if (controls.mxr && has(flags, PageFlags::execute)) flags |= PageFlags::read;
  return has(flags, permission_for(access.kind));
}

/// Whether an access may go ahead through an entry as it stands, with no A or D to set first.
constexpr bool is_ready_for(PageFlags flags, const Access& access, PermissionControls controls) {
  return permits(flags, access, controls) && has(flags, usage_for(access.kind));
}

/// One page of any size, and where it lies.
struct Translation {
  VirtualAddress page;
  PhysicalAddress frame;
  PageSize size;
  Asid asid{};
  PageFlags flags = PageFlags::none;
  /// Unless zero, the shift of a guest's larger page, of which the host's smaller one has left only this part.
  u8 splinter_of = 0;
  /// For a TLB that coalesces: a bit for each page of its group that has these flags and lies in the same run.
  u8 run = 0;

  bool is_global() const { return has(flags, PageFlags::global); }
  PhysicalAddress physical(VirtualAddress address) const { return frame + size.offset(address); }

  bool operator==(const Translation& other) const {
    return page == other.page && frame == other.frame && size == other.size && asid == other.asid &&
           flags == other.flags;
  }
};

/// Field by field. A whole copy of one that has only just been put together makes the host wait for each of its bytes,
/// and makes the compiler keep it in memory.
inline void copy_by_fields(Translation& to, const Translation& from) {
  to.page = from.page;
  to.frame = from.frame;
  to.size = from.size;
  to.asid = from.asid;
  to.flags = from.flags;
  to.splinter_of = from.splinter_of;
  to.run = from.run;
}

inline Translation copy_of(const Translation& from) {
  return {from.page, from.frame, from.size, from.asid, from.flags, from.splinter_of, from.run};
}

/// Which cached translations to drop, as SFENCE.VMA has it: naming an ASID spares global entries.
struct Invalidation {
  std::optional<VirtualAddress> address;
  std::optional<Asid> asid;
  std::optional<Asid> guest{};  ///< Spares the entries whose tags have another VMID than this one.

  bool covers_owner(Asid owner, bool global) const { return !asid || (!global && owner == *asid); }
  bool covers_range(VirtualAddress start, PageSize span) const { return !address || span.base(*address) == start; }
};

enum class Fault : u8 {
  none,
  bad_address,  ///< Not canonical, or past the table's bound.
  not_present,
  malformed,  ///< Reserved bits, or a misaligned huge page.
  protection,
  usage,      ///< A or D must be set, and software does that.
  bus_error,  ///< The table could not be read or written.
  refill,     ///< The TLB missed, and software refills it.
};

const char* name_of(AccessKind kind);
const char* name_of(Fault fault);
/// Seven letters, `rwxugad`, with a dash for each flag that is clear.
std::string describe(PageFlags flags);
std::string describe(const Translation& translation);

}  // namespace mmusim
