#include <cosim/mmu/operations.h>

#include <mmusim/base/text.h>
#include <mmusim/base/units.h>

#include <fmt/format.h>

namespace mmusim::cosim {
namespace {

std::string in_words(const SetEntry& set) { return fmt::format("set {:#x} {:#x}", set.address.value, set.word); }

std::string in_words(const Invalidation& fence) {
  return "fence" + (fence.address ? fmt::format(" {:#x}", fence.address->value) : "") +
         (fence.asid ? fmt::format(" asid {:#x}", raw(*fence.asid)) : "");
}

std::string in_words(const Translate& translate) {
  const riscv::Request& request = translate.request;
  std::string text = fmt::format("{} {:#x} satp {:#x}", name_of(request.access.kind), request.access.address.value,
                                 request.satp.encode());
  text += std::string(request.access.is_kernel() ? "" : " user") + (request.sum ? " sum" : "") +
          (request.mxr ? " mxr" : "");
  if (translate.delays != 0) text += fmt::format(" delays {:#x}", translate.delays);
  if (const std::optional<Race>& race = translate.race)
    text += " while " + in_words(race->change) + (race->fence ? " " + in_words(*race->fence) : "");
  return text;
}

class OperationParser {
 public:
  OperationParser(const std::string& text, unsigned levels)
      : text_(text), words_(split(text, " \t")), levels_(levels) {}

  MmuOperation parse() {
    const MmuOperation operation = parse_start();
    if (next_ < words_.size()) refuse(quote(words_[next_]) + " is not expected here");
    return operation;
  }

 private:
  MmuOperation parse_start() {
    if (take("set")) return parse_set();
    if (take("fence")) return parse_fence();
    for (const AccessKind kind : {AccessKind::fetch, AccessKind::load, AccessKind::store}) {
      if (take(name_of(kind))) return parse_request(kind);
    }
    refuse("an operation starts with set, fence, fetch, load or store");
  }

  SetEntry parse_set() { return {PhysicalAddress{number()}, number()}; }

  Invalidation parse_fence() {
    Invalidation fence;
    if (next_ < words_.size() && words_[next_] != "asid") fence.address = VirtualAddress{number()};
    if (take("asid")) fence.asid = static_cast<Asid>(number() & low_bits(16));
    return fence;
  }

  Translate parse_request(AccessKind kind) {
    Translate translate{{{VirtualAddress{number()}, kind}, {}}};
    riscv::Request& request = translate.request;
    const auto satp = riscv::Satp::decode(take("satp") ? number() : 0, levels_ == 2);
    if (!satp || (satp->levels != 0 && satp->levels != levels_)) refuse("its satp is not of paging.format");
    request.satp = *satp;
    request.access.privilege = take("user") ? Privilege::user : Privilege::supervisor;
    request.sum = take("sum");
    request.mxr = take("mxr");
    if (take("delays")) translate.delays = number();
    if (!take("while")) return translate;
    if (!take("set")) refuse("'while' must be followed by 'set'");
    translate.race = Race{parse_set(), std::nullopt};
    if (take("fence")) translate.race->fence = parse_fence();
    return translate;
  }

  bool take(std::string_view word) {
    const bool is_next = next_ < words_.size() && equal_ignoring_case(words_[next_], word);
    next_ += is_next ? 1 : 0;
    return is_next;
  }

  u64 number() {
    const std::optional<u64> value = next_ < words_.size() ? parse_digits(words_[next_++], 16) : std::nullopt;
    if (!value) refuse("a hexadecimal number is missing");
    return *value;
  }

  [[noreturn]] void refuse(const std::string& problem) const {
    throw InputError(fmt::format("--operations: in {}, {}. docs/rtl-mmu.md gives the form.", quote(text_), problem));
  }

  const std::string& text_;
  std::vector<std::string> words_;
  std::size_t next_ = 0;
  unsigned levels_;
};

}  // namespace

std::string to_text(const MmuOperation& operation) {
  return std::visit([](const auto& one) { return in_words(one); }, operation);
}

MmuOperations parse_operations(const std::string& text, unsigned levels) {
  MmuOperations operations;
  for (const std::string& line : split(text, ";\n")) operations.push_back(OperationParser(line, levels).parse());
  return operations;
}

}  // namespace mmusim::cosim
