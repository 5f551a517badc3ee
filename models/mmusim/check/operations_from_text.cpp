#include <mmusim/base/text.h>
#include <mmusim/check/line_words.h>
#include <mmusim/check/operations.h>

#include <fmt/format.h>

namespace mmusim::check {
namespace {

class OperationParser {
 public:
  OperationParser(std::string_view text, bool is_rv32) : words_(text), is_rv32_(is_rv32) {}

  bool parse(Operation& operation) {
    if (words_.has_ended()) return false;
    operation.hart = take("hart") ? static_cast<u32>(number_up_to(0xffff)) : 0;
    operation.after = take("after") ? std::optional(static_cast<u32>(number_up_to(0xffff))) : std::nullopt;
    parse_action(operation.action);
    if (!words_.has_ended()) throw InputError(quote(words_.next_word()) + " is not expected here");
    return true;
  }

 private:
  void parse_action(Action& action) {
    if (const std::optional<AccessKind> kind = take_kind()) {
      static constexpr Translate blank{};  // To copy it is quicker than to clear one.
      parse_request(*kind, action.emplace<Translate>(blank));
    } else if (take("set")) {
      action = parse_entry();
    } else if (take("read")) {
      action = Accessed{parse_entry(), false};
    } else if (take("write")) {
      action = Accessed{parse_entry(), true};
    } else if (take("answer")) {
      Answered& answered = action.emplace<Answered>();
      answered.id = number();
      parse_answer(answered.answer);
    } else if (const std::optional<Fence> fence = take_fence()) {
      action = *fence;
    } else if (take("pmp")) {
      action = SetPmp{static_cast<unsigned>(number_up_to(SetPmp::most_entries - 1)),
                      static_cast<u8>(number_up_to(0xff)), number()};
    } else if (take("abort")) {
      action = Abort{take("fetch"), number_after("id")};
    } else if (take("reset")) {
      action = Reset{};
    } else if (take("restart")) {
      action = Restart{};
    } else {
      throw InputError(quote(words_.next_word()) +
                       " is no operation. One starts with set, fence, fetch, load, store or the like");
    }
  }

  std::optional<AccessKind> take_kind() {
    if (take("load")) return AccessKind::load;
    if (take("store")) return AccessKind::store;
    return take("fetch") ? std::optional(AccessKind::fetch) : std::nullopt;
  }

  SetEntry parse_entry() {
    const PhysicalAddress address{number()};
    return {address, {number_up_to(low_bits(is_rv32_ ? 32 : 64)), take("error")}};
  }

  std::optional<Fence> take_fence() {
    Fence fence;
    if (take("hfence.vvma")) {
      fence.kind = Fence::Kind::vvma;
    } else if (take("hfence.gvma")) {
      fence.kind = Fence::Kind::gvma;
    } else if (!take("fence")) {
      return std::nullopt;
    }
    fence.address = words_.take_number();
    if (const auto id = number_after(fence.kind == Fence::Kind::gvma ? "vmid" : "asid"))
      fence.id = static_cast<Asid>(*id & low_bits(16));
    if (fence.kind == Fence::Kind::vvma && take("hgatp")) fence.hgatp = parse_register();
    return fence;
  }

  void parse_request(AccessKind kind, Translate& translate) {
    Request& request = translate.request;
    request.access = {VirtualAddress{number()}, kind, Privilege::supervisor};
    while (!words_.has_ended() && (take_state(request) || take_origin(request) || take_course(translate))) continue;
    if ((request.via == Via::hlv || request.via == Via::hlvx || request.guest_mxr) && !request.space.hgatp)
      throw InputError("hlv, hlvx and vmxr are for a guest, which needs its hgatp");
    if ((request.via == Via::hlvx && kind != AccessKind::load) ||
        (request.via == Via::hlv && kind == AccessKind::fetch))
      throw InputError("hlvx is for a load, and hlv for a load or a store");
  }

  bool take_state(Request& request) {
    if (take("satp")) {
      request.space.satp = parse_register();
    } else if (take("user")) {
      request.access.privilege = Privilege::user;
    } else if (take("hgatp")) {
      request.space.hgatp = parse_register();
    } else if (take("svade")) {
      request.may_update = false;
    } else {
      return take_flag("sum", request.sum) || take_flag("mxr", request.mxr) || take_flag("vmxr", request.guest_mxr);
    }
    return true;
  }

  bool take_origin(Request& request) {
    using Named = std::pair<std::string_view, Via>;
    for (const auto& [name, via] :
         {Named{"hlv", Via::hlv}, {"hlvx", Via::hlvx}, {"machine", Via::machine}, {"mprv", Via::mprv}}) {
      if (!take(name)) continue;
      request.via = via;
      return true;
    }
    return false;
  }

  bool take_course(Translate& translate) {
    if (words_.is_next("=>")) {
      parse_answer(translate.answer.emplace());
    } else if (take("id")) {
      translate.id = number();
    } else if (take("delays")) {
      translate.delays = number();
    } else if (take("while")) {
      if (!take("set")) throw InputError("'while' must be followed by 'set'");
      translate.race = Race{parse_entry(), take_fence()};
    } else {
      return false;
    }
    return true;
  }

  void parse_answer(Answer& answer) {
    if (!take("=>")) throw InputError("'=>' is missing before the answer");
    if (take("fault")) {
      answer.cause = words_.take_number();
      answer.guest_physical = number_after("gpa");
    } else {
      answer.physical = PhysicalAddress{number()};
      if (take("pbmt")) answer.memory_type = static_cast<u8>(number_up_to(3));
    }
  }

  Satp parse_register() {
    const u64 word = number();
    if (const std::optional<Satp> satp = Satp::decode(word, is_rv32_)) return {satp->levels, satp->asid, satp->root};
    throw InputError(fmt::format("{:#x} has no mode of {}", word, is_rv32_ ? "RV32" : "RV64"));
  }

  bool take(std::string_view wanted) { return words_.take(wanted); }

  bool take_flag(std::string_view wanted, bool& flag) {
    const bool is_next = take(wanted);
    flag = flag || is_next;
    return is_next;
  }

  u64 number() {
    const std::optional<u64> value = words_.take_number();
    if (!value) refuse_number();
    return *value;
  }

  [[noreturn]] void refuse_number() const {
    if (words_.has_ended()) throw InputError("a hexadecimal number is missing");
    throw InputError(quote(words_.next_word()) + " is not a hexadecimal number of up to 64 bits");
  }

  u64 number_up_to(u64 most) {
    const u64 value = number();
    if (value > most) throw InputError(fmt::format("{:#x} is above the limit of {:#x}", value, most));
    return value;
  }

  std::optional<u64> number_after(std::string_view word) { return take(word) ? std::optional(number()) : std::nullopt; }

  LineWords words_;
  bool is_rv32_;
};

}  // namespace

// Inlined, each comparison with a keyword is that of one letter.
[[gnu::flatten]] bool parse_operation(std::string_view text, bool is_rv32, Operation& operation) {
  return OperationParser(text, is_rv32).parse(operation);
}

}  // namespace mmusim::check
