// A page-table format: how hardware walks it and how an OS edits it. The table of formats is in format.cpp.
#pragma once

#include <mmusim/paging/page_table.h>

#include <algorithm>
#include <functional>
#include <memory>
#include <vector>

namespace mmusim {

/// Formats that an architecture fixes refuse values other than their own. Zero means the format's default.
struct PagingConfig {
  std::string format = "sv48";
  u64 page_bytes = 0;
  unsigned address_bits = 0;
  unsigned entry_bytes = 0;
  std::vector<unsigned> level_bits;  ///< From the root down.
  UsageMode usage = UsageMode::hardware;
  u64 segment_bytes = 0;
  // RISC-V's extensions.
  bool svnapot = false;
  bool svpbmt = false;

  /// What the same MMU makes of another format. The shape is that format's own, and the extensions stay where it can
  /// have them.
  PagingConfig with_format(const std::string& other) const;
};

/// Where an architecture departs from RISC-V's ways.
struct FormatTraits {
  unsigned most_asid_bits = 16;
  bool has_accessed_bit = true;
  bool supervisor_reaches_user = false;
  /// An entry may hold fewer rights than the tables would give another kind of access.
  bool walks_again_on_denial = false;

  /// If set, an address is a segment number over an offset of this size.
  std::optional<PageSize> segment_size;
  bool segments_are_contiguous = false;  ///< They have no page tables.
  bool segments_reach_an_end = false;    ///< Each starts at the lowest offset, or ends at the highest.
  bool splits_instructions = false;      ///< The lower half of the segments is for fetches, and the upper for data.

  /// A page fault drops whatever the TLB and the walk caches hold for its address.
  bool faults_invalidate = false;
  /// Invalidating one page drops all of its address space's walk cache entries.
  bool page_invalidation_empties_walk_caches = false;
  bool system_space_is_on_top = false;  ///< The kernel's addresses have all ones above `address_bits`.
  /// No TLB may still hold an entry when another, for the same address and a different frame or size, is written.
  bool breaks_before_making = false;
  bool checks_accessed_first = false;  ///< A fault for a clear A goes before one for permissions.
  /// Of a second stage: a clear A or D never faults. While hardware sets them, a guest's table read counts as a write.
  bool usage_is_optional = false;
  /// Of a second stage: no instruction invalidates a single address.
  bool invalidates_only_whole = false;
  bool table_grows_with_memory = false;  ///< It has an entry or a bucket for each frame, used or not.
};

struct Geometry {
  PageSize page_size;
  unsigned address_bits = 0;
  unsigned physical_bits = 0;
  unsigned entry_bytes = 0;
  bool sign_extended = false;
  /// The kernel's addresses lie above `address_bits`, in a space of their own, and take no room from programs.
  bool has_system_space = false;
  /// For each level below the root, the span of addresses that one of its tables serves.
  std::vector<PageSize> table_spans;
  /// Page sizes above the base, from the smallest.
  std::vector<PageSize> huge_sizes;
  FormatTraits traits{};
  /// The size of a run of base pages whose entries can be marked, so that a TLB may hold them as one.
  std::optional<PageSize> contiguous_size{};

  /// Devices lie below RAM.
  PhysicalAddress ram_start() const { return PhysicalAddress{bit(std::min(physical_bits - 6, 30U))}; }
};

/// The tables of all address spaces on one machine, which in some formats share memory.
class TableSet {
 public:
  virtual ~TableSet() = default;
  virtual std::unique_ptr<PageTable> create() = 0;
  virtual std::unique_ptr<PageTable> create_for_kernel() { return create(); }
};

/// For a format whose tables share nothing.
std::unique_ptr<TableSet> separate_tables(std::function<std::unique_ptr<PageTable>()> create);

class TableFormat {
 public:
  explicit TableFormat(Geometry geometry);
  virtual ~TableFormat() = default;

  const Geometry& geometry() const { return geometry_; }

  /// Sets the first step.
  void begin(Walk& walk) const {
    if (start_at_root(walk)) enter(walk);
  }

  /// Sets the cursor alone. False if the address is none of this format's, which fails the walk.
  bool start_at_root(Walk& walk) const {
    const Range& range = ranges_[walk.root.system ? 1 : 0];
    if (rarely(walk.access.address - range.first > range.last_offset)) {
      walk.fail(Fault::bad_address);
      return false;
    }
    remake(walk.cursor, walk.root.address);
    return true;
  }
  /// Sets the step that reads the table at `walk.cursor`.
  virtual void enter(Walk& walk) const = 0;
  /// Takes the result of a read or an update, and sets the next step.
  virtual void resume(Walk& walk, u64 seen) const = 0;
  /// Whether walks to any two pages of one last-level table differ only in their last read.
  virtual bool shares_upper_levels() const { return false; }
  /// In words, what the word that `walk` is about to resume with means.
  virtual std::string explain(const Walk& walk, u64 word) const = 0;

  /// This object and `memory` must outlive the tables.
  virtual std::unique_ptr<TableSet> make_tables(TableMemory& memory, u64 frames) const = 0;

 private:
  /// It may wrap around zero.
  struct Range {
    VirtualAddress first;
    u64 last_offset;
  };

  Geometry geometry_;
  std::array<Range, 2> ranges_{};  ///< Of the addresses in a program's table, and in the kernel's.
};

struct FormatKind {
  std::string name;
  std::function<std::unique_ptr<TableFormat>(const PagingConfig&)> make;
};

/// Adds a format of one's own, which `paging.format` then takes by name.
void register_format(FormatKind kind);

/// In the order of their codes in the MMU's format register, which start at 1.
std::vector<std::string> format_names();
unsigned format_code(const std::string& name);
/// Throws an InputError that names the key at fault.
std::unique_ptr<TableFormat> make_format(const PagingConfig& config);

// The same for the formats of a second stage, which translate a guest's physical addresses.
std::vector<std::string> host_format_names();
unsigned host_format_code(const std::string& name);
std::unique_ptr<TableFormat> make_host_format(const PagingConfig& config);
/// Throws an InputError unless an architecture has this pair.
void require_pair(const std::string& guest_format, const std::string& host_format);

}  // namespace mmusim
