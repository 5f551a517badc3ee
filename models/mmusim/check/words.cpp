#include <mmusim/check/words.h>

#include <fmt/format.h>

namespace mmusim::check {
namespace {

constexpr std::array memory_type_names{"PMA", "NC", "IO", "reserved"};
constexpr std::array fault_kind_names{"an access fault", "a page fault", "a guest-page fault"};

std::string describe_register(const Satp& satp, Stage stage) {
  const bool is_second = stage == Stage::second;
  if (satp.levels == 0) return "Bare";
  return fmt::format("Sv{}{}, {} {:#x}, root {:#x}", satp.levels == 2 ? 32 : 12 + 9 * satp.levels,
                     is_second ? "x4" : "", is_second ? "VMID" : "ASID", raw(satp.asid), satp.root.value);
}

}  // namespace

std::string describe(const Request& request) {
  constexpr std::array vias{"", " by HLV or HSV", " by HLVX", "", " by MPRV"};
  const Access& access = request.access;
  const Space& space = request.space;
  if (!request.is_translated())
    return fmt::format("machine-mode {} at {:#x}{}", name_of(access.kind), access.address.value,
                       request.via == Via::mprv ? ", with MPRV" : "");
  const std::string text =
      fmt::format("{}{} {} at {:#x}{} ({}, SUM {:d}, MXR {:d}", space.hgatp ? "a guest's " : "",
                  access.is_kernel() ? "supervisor" : "user", name_of(access.kind), access.address.value,
                  vias.at(raw(request.via)), describe_register(space.satp, Stage::first), request.sum, request.mxr);
  if (!space.hgatp) return text + ")";
  return fmt::format("{}, its own MXR {:d}; G-stage {})", text, request.guest_mxr,
                     describe_register(*space.hgatp, Stage::second));
}

std::string describe(const Answer& answer) {
  if (answer.physical) {
    const u8 type = answer.memory_type.value_or(0) & 3;
    return fmt::format("{:#x}{}{}", answer.physical->value, type != 0 ? " of type " : "",
                       type != 0 ? memory_type_names.at(type) : "");
  }
  if (!answer.cause) return "a fault";
  const std::optional<FaultKind> kind = kind_of_cause(*answer.cause);
  const bool has_address = kind == FaultKind::guest_page && answer.guest_physical;
  return fmt::format("{}{} with cause {}", kind ? fault_kind_names.at(raw(*kind)) : "a fault",
                     has_address ? fmt::format(" at {:#x}", *answer.guest_physical) : "", *answer.cause);
}

std::string describe(const Word& word) {
  const u64 bits = word.bits;
  if (word.fails) return "cannot be read";
  if ((bits & pte::valid) == 0) return fmt::format("holds {:#x}: not valid", bits);
  std::string text =
      fmt::format("holds {:#x}: {} at {:#x}, {}", bits, pte::is_leaf(bits) ? "page" : "table", pte::target(bits).value,
                  mmusim::describe(static_cast<PageFlags>(bits >> 1) & PageFlags::all));
  if ((bits & pte::napot) != 0) text += ", N";
  if (const u64 type = (bits & pte::memory_type) >> pte::memory_type_position)
    text += fmt::format(", PBMT {}", memory_type_names.at(type));
  if (const u64 reserved = (bits & ~(pte::napot | pte::memory_type)) >> pte::reserved_position)
    text += fmt::format(", reserved bits 60 to 54 are {:#x}", reserved);
  return text;
}

std::string describe_outcome(const Walk& walk, const Request& request) {
  if (const std::optional<FaultKind> fault = walk.fault())
    return describe(Answer{std::nullopt, cause_of(*fault, request.access.kind), walk.leg(Stage::second).address}) +
           " (" + walk.ruling().name() + ")";
  if (walk.unmarked()) return "the page's address, once A or D has been set";
  return describe(Answer{walk.physical(), std::nullopt, std::nullopt, walk.memory_type()});
}

}  // namespace mmusim::check
