// The rules that an MMU is held to. Their names are stable, and docs/mmu-rules.md has a paragraph on each.
#pragma once

#include <mmusim/base/translation.h>
#include <mmusim/check/tables.h>

#include <vector>

namespace mmusim::check {

enum class Rule : u8 {
  // These end a walk with a fault, in the order in which they are applied.
  not_canonical,
  invalid,
  write_without_read,
  reserved_bits,
  pointer_with_flags,
  pointer_at_last_level,
  misaligned_superpage,
  not_a_user_page,
  supervisor_fetch,
  sum_clear,
  not_readable,
  not_writable,
  not_executable,
  accessed_clear,
  dirty_clear,
  table_unreadable,
  table_denied,
  beyond_memory,
  page_denied,
  // These let it go on.
  bare,
  permitted,
  descend,
  // These are about an answer as a whole.
  needless_fault,
  wrong_address,
  untranslated,
  mixed_entries,
  wrong_cause,
  wrong_access_type,
  wrong_guest_address,
  wrong_memory_type,
  stale,
  survives_reset,
  foreign_asid,
  foreign_guest,
  stale_read,
  // These are about writes.
  needless_write,
  write_not_atomic,
  write_elsewhere,
  dirty_without_store,
  // These are about a design's ports.
  hang,
  stopped,
};

constexpr bool is_fault(Rule rule) { return rule < Rule::bare; }
constexpr bool is_access_fault(Rule rule) { return rule >= Rule::table_unreadable && rule <= Rule::page_denied; }
constexpr bool is_denial_by_leaf(Rule rule) { return rule >= Rule::not_a_user_page && rule <= Rule::dirty_clear; }
constexpr bool is_about_usage(Rule rule) { return rule == Rule::accessed_clear || rule == Rule::dirty_clear; }

/// A rule, and the stage in which it is applied.
struct Ruling {
  Rule rule = Rule::bare;
  Stage stage = Stage::first;

  /// As in `invalid`, or `g_stage_invalid`.
  std::string name() const;
  const char* sentence() const;
};

/// Of all that can be broken.
std::vector<std::string> rule_names();

/// What a leaf must allow.
struct Need {
  AccessKind kind = AccessKind::load;
  bool is_user = true;
  bool sum = false;
  bool mxr = false;
  bool is_hlvx = false;
};

/// "Virtual Address Translation Process", steps 3 to 9, for one entry.
Rule judge_entry(const Features& features, const Need& need, u64 word, unsigned level);
/// Whether it has a bit or an encoding that these features leave reserved.
bool uses_reserved_bits(const Features& features, u64 word, unsigned level);

}  // namespace mmusim::check
