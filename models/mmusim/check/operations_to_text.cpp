#include <mmusim/check/operations.h>

#include <fmt/format.h>

#include <array>

namespace mmusim::check {
namespace {

std::string with_number(const char* word, std::optional<u64> number) {
  return number ? fmt::format("{} {:#x}", word, *number) : "";
}

std::string place_and_word(const char* verb, const SetEntry& entry) {
  return fmt::format("{} {:#x} {:#x}{}", verb, entry.address.value, entry.word.bits, entry.word.fails ? " error" : "");
}

std::string in_words(const SetEntry& set) { return place_and_word("set", set); }
std::string in_words(const Accessed& access) {
  return place_and_word(access.is_write ? "write" : "read", access.entry);
}
std::string in_words(const SetPmp& pmp) {
  return fmt::format("pmp {:x} {:#x} {:#x}", pmp.index, pmp.config, pmp.address);
}
std::string in_words(const Reset& /*reset*/) { return "reset"; }
std::string in_words(const Restart& /*restart*/) { return "restart"; }

std::string in_words(const Abort& abort) {
  return (abort.of_fetches ? "abort fetch" : "abort") + with_number(" id", abort.id);
}

std::string in_words(const Fence& fence) {
  constexpr std::array verbs{"fence", "hfence.vvma", "hfence.gvma"};
  std::string text = verbs.at(raw(fence.kind)) + with_number("", fence.address);
  if (fence.id) text += with_number(fence.kind == Fence::Kind::gvma ? " vmid" : " asid", raw(*fence.id));
  return fence.kind == Fence::Kind::vvma ? text + with_number(" hgatp", fence.hgatp.encode()) : text;
}

std::string in_words(const Answer& answer) {
  if (answer.physical) return with_number(" =>", answer.physical->value) + with_number(" pbmt", answer.memory_type);
  return " => fault" + with_number("", answer.cause) + with_number(" gpa", answer.guest_physical);
}

std::string in_words(const Answered& answered) {
  return with_number("answer", answered.id) + in_words(answered.answer);
}

std::string in_words(const Translate& translate) {
  constexpr std::array vias{"", " hlv", " hlvx", " machine", " mprv"};
  const Request& request = translate.request;
  std::string text = fmt::format("{} {:#x} satp {:#x}", name_of(request.access.kind), request.access.address.value,
                                 request.space.satp.encode());
  if (request.space.hgatp) text += with_number(" hgatp", request.space.hgatp->encode());
  text +=
      fmt::format("{}{}{}{}{}{}", vias.at(raw(request.via)),
                  request.access.is_kernel() || request.via == Via::machine ? "" : " user", request.sum ? " sum" : "",
                  request.mxr ? " mxr" : "", request.guest_mxr ? " vmxr" : "", request.may_update ? "" : " svade");
  if (translate.delays != 0) text += with_number(" delays", translate.delays);
  if (const std::optional<Race>& race = translate.race)
    text += " while " + in_words(race->change) + (race->fence ? " " + in_words(*race->fence) : "");
  return text + with_number(" id", translate.id) + (translate.answer ? in_words(*translate.answer) : "");
}

}  // namespace

std::string to_text(const Operation& operation) {
  return (operation.hart != 0 ? fmt::format("hart {:x} ", operation.hart) : "") +
         (operation.after ? fmt::format("after {:x} ", *operation.after) : "") +
         std::visit([](const auto& action) { return in_words(action); }, operation.action);
}

}  // namespace mmusim::check
