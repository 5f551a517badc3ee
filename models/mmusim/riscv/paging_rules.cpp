#include <mmusim/riscv/paging_rules.h>

#include <fmt/format.h>

namespace mmusim::riscv {
namespace {

constexpr PageSize napot_page = PageSize::from_shift(16);

constexpr std::array<RuleText, raw(Rule::descend) + 1> rule_texts{{
    {"bare", "while satp is Bare, an address is its own translation"},
    {"not_canonical", "an address faults unless its upper bits all equal its highest translated bit"},
    {"invalid", "an entry with V clear faults"},
    {"write_without_read", "an entry with W set and R clear faults"},
    {"reserved_bits", "an entry with a reserved bit or encoding faults"},
    {"pointer_with_flags", "a pointer with D, A or U set faults"},
    {"pointer_at_last_level", "a pointer in the last level faults"},
    {"misaligned_superpage", "a superpage faults unless the low bits of its PPN are clear"},
    {"not_a_user_page", "user mode faults on a page with U clear"},
    {"supervisor_fetch", "a supervisor fetch faults on a page with U set, whatever SUM is"},
    {"sum_clear", "supervisor mode faults on a page with U set unless SUM is set"},
    {"not_readable", "a load needs R, or X and MXR"},
    {"not_writable", "a store needs W"},
    {"not_executable", "a fetch needs X"},
    {"accessed_clear", "no access goes ahead until A is set in memory"},
    {"dirty_clear", "no store goes ahead until D is set in memory"},
    {"permitted", "a well-formed leaf that permits an access translates it"},
    {"descend", "a pointer leads to the next table"},
}};

bool uses_reserved_bits(const PagingFeatures& features, u64 word, unsigned level) {
  u64 defined = 0;
  if (pte::is_leaf(word) && features.svpbmt && (word & pte::memory_type) != pte::memory_type)
    defined |= pte::memory_type;
  if (pte::is_leaf(word) && features.svnapot && level == 0 &&
      napot_page.offset(pte::target(word)) == napot_page.bytes() / 2) {
    defined |= pte::napot;
  }
  return (word & ~defined) >> pte::reserved_position != 0;
}

Rule judge_permissions(const Request& request, u64 word) {
  const auto has_bits = [word](u64 bits) { return (word & bits) != 0; };
  const AccessKind kind = request.access.kind;
  if (!request.access.is_kernel() && !has_bits(pte::user)) return Rule::not_a_user_page;
  if (request.access.is_kernel() && has_bits(pte::user)) {
    if (kind == AccessKind::fetch) return Rule::supervisor_fetch;
    if (!request.sum) return Rule::sum_clear;
  }
  if (kind == AccessKind::fetch) return has_bits(pte::executable) ? Rule::permitted : Rule::not_executable;
  if (kind == AccessKind::store) return has_bits(pte::writable) ? Rule::permitted : Rule::not_writable;
  return has_bits(pte::readable | (request.mxr ? pte::executable : 0)) ? Rule::permitted : Rule::not_readable;
}

Ruling judge_leaf(const PagingFeatures& features, const Request& request, u64 word, unsigned level) {
  if (features.span_of(level).offset(pte::target(word)) != 0) return {Rule::misaligned_superpage};
  if (const Rule rule = judge_permissions(request, word); rule != Rule::permitted) return {rule};
  if (features.usage != UsageScheme::ignore) {
    if ((word & pte::accessed) == 0) return {Rule::accessed_clear};
    if (request.access.is_store() && (word & pte::dirty) == 0) return {Rule::dirty_clear};
  }
  const PageSize page = (word & pte::napot) != 0 ? napot_page : features.span_of(level);
  return {Rule::permitted, page.base(pte::target(word)) + page.offset(request.access.address)};
}

}  // namespace

u64 Satp::encode() const {
  if (levels == 0) return 0;
  if (levels == 2) return bit(31) | u64{raw(asid)} << 22 | root.value >> 12;
  return u64{levels + 5} << 60 | u64{raw(asid)} << 44 | root.value >> 12;
}

std::optional<Satp> Satp::decode(u64 word, bool is_rv32) {
  const u64 mode = word >> (is_rv32 ? 31 : 60);
  if (mode == 0) return Satp{};
  if (is_rv32 && mode == 1)
    return Satp{2, static_cast<Asid>(word >> 22 & low_bits(9)), PhysicalAddress{(word & low_bits(22)) << 12}};
  if (is_rv32 || mode < 8 || mode > 10) return std::nullopt;
  return Satp{static_cast<unsigned>(mode - 5), static_cast<Asid>(word >> 44 & low_bits(16)),
              PhysicalAddress{(word & low_bits(44)) << 12}};
}

const RuleText& text_of(Rule rule) { return rule_texts.at(raw(rule)); }

Ruling judge_entry(const PagingFeatures& features, const Request& request, u64 word, unsigned level) {
  if ((word & pte::valid) == 0) return {Rule::invalid};
  if ((word & (pte::readable | pte::writable)) == pte::writable) return {Rule::write_without_read};
  if (uses_reserved_bits(features, word, level)) return {Rule::reserved_bits};
  if (pte::is_leaf(word)) return judge_leaf(features, request, word, level);
  if ((word & (pte::dirty | pte::accessed | pte::user)) != 0) return {Rule::pointer_with_flags};
  if (level == 0) return {Rule::pointer_at_last_level};
  return {Rule::descend, pte::target(word)};
}

std::string describe_entry(u64 word) {
  if ((word & pte::valid) == 0) return "not valid";
  const u64 upper = word >> pte::reserved_position;
  return fmt::format("{} at {:#x}, {}{}", pte::is_leaf(word) ? "page" : "table", pte::target(word).value,
                     mmusim::describe(static_cast<PageFlags>(word >> 1) & PageFlags::all),
                     upper != 0 ? fmt::format(", bits 63 to 54 are {:#x}", upper) : "");
}

std::string describe(const Request& request) {
  const Satp& satp = request.satp;
  const std::string space =
      satp.levels == 0 ? "Bare"
                       : fmt::format("Sv{}, ASID {:#x}, root {:#x}", satp.levels == 2 ? 32 : 12 + 9 * satp.levels,
                                     raw(satp.asid), satp.root.value);
  return fmt::format("{} {} at {:#x} ({}, SUM {:d}, MXR {:d})", request.access.is_kernel() ? "supervisor" : "user",
                     name_of(request.access.kind), request.access.address.value, space, request.sum, request.mxr);
}

}  // namespace mmusim::riscv
