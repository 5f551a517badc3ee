#include <mmusim/base/text.h>
#include <mmusim/check/operations.h>

#include <fmt/format.h>

#include <array>

namespace mmusim::check {
namespace {

constexpr u8 not_a_digit = 16;
constexpr std::array<u8, 256> digit_values = [] {
  std::array<u8, 256> values{};
  for (u8& value : values) value = not_a_digit;
  for (u8 digit = 0; digit < 16; ++digit)
    values.at("0123456789abcdef"[digit]) = values.at("0123456789ABCDEF"[digit]) = digit;
  return values;
}();

class OperationParser {
 public:
  OperationParser(std::string_view text, bool is_rv32) : rest_(text), is_rv32_(is_rv32) { advance(); }

  bool parse(Operation& operation) {
    if (word_.empty()) return false;
    operation.hart = take("hart") ? static_cast<u32>(number_up_to(0xffff)) : 0;
    operation.after = take("after") ? std::optional(static_cast<u32>(number_up_to(0xffff))) : std::nullopt;
    parse_action(operation.action);
    if (!word_.empty()) throw InputError(quote(word_) + " is not expected here");
    return true;
  }

 private:
  void parse_action(Action& action) {
    if (const std::optional<AccessKind> kind = take_kind()) {
      parse_request(*kind, action.emplace<Translate>());
    } else if (take("set")) {
      action = parse_entry();
    } else if (take("read")) {
      action = Accessed{parse_entry(), false};
    } else if (take("write")) {
      action = Accessed{parse_entry(), true};
    } else if (take("answer")) {
      action = Answered{number(), parse_answer()};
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
      throw InputError(quote(word_) + " is no operation. One starts with set, fence, fetch, load, store or the like");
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
    if (value_of_word()) fence.address = number();
    if (const auto id = number_after(fence.kind == Fence::Kind::gvma ? "vmid" : "asid"))
      fence.id = static_cast<Asid>(*id & low_bits(16));
    if (fence.kind == Fence::Kind::vvma && take("hgatp")) fence.hgatp = parse_register();
    return fence;
  }

  void parse_request(AccessKind kind, Translate& translate) {
    Request& request = translate.request;
    request.access = {VirtualAddress{number()}, kind, Privilege::supervisor};
    while (!word_.empty() && (take_state(request) || take_origin(request) || take_course(translate))) continue;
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
    if (word_ == "=>") {
      translate.answer = parse_answer();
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

  Answer parse_answer() {
    if (!take("=>")) throw InputError("'=>' is missing before the answer");
    Answer answer;
    if (take("fault")) {
      if (value_of_word()) answer.cause = number();
      answer.guest_physical = number_after("gpa");
    } else {
      answer.physical = PhysicalAddress{number()};
      if (take("pbmt")) answer.memory_type = static_cast<u8>(number_up_to(3));
    }
    return answer;
  }

  Satp parse_register() {
    const u64 word = number();
    if (const std::optional<Satp> satp = Satp::decode(word, is_rv32_)) return *satp;
    throw InputError(fmt::format("{:#x} has no mode of {}", word, is_rv32_ ? "RV32" : "RV64"));
  }

  /// To the next word, or to none at the end or at a comment.
  void advance() {
    const auto is_space = [](char letter) { return letter == ' ' || letter == '\t'; };
    std::size_t start = 0;
    while (start < rest_.size() && is_space(rest_[start])) ++start;
    std::size_t end = start;
    while (end < rest_.size() && !is_space(rest_[end]) && rest_[end] != '#') ++end;
    word_ = rest_.substr(start, end - start);
    rest_.remove_prefix(end);
  }

  bool take(std::string_view wanted) {
    const bool is_next = word_.size() == wanted.size() && lower(word_[0]) == wanted[0] &&
                         (word_ == wanted || equal_ignoring_case(word_, wanted));
    if (is_next) advance();
    return is_next;
  }

  bool take_flag(std::string_view wanted, bool& flag) {
    const bool is_next = take(wanted);
    flag = flag || is_next;
    return is_next;
  }

  std::optional<u64> value_of_word() const {
    const bool has_prefix = word_.size() > 2 && word_[0] == '0' && lower(word_[1]) == 'x';
    u64 value = 0;
    u64 spoilt = word_.empty() ? 1 : 0;
    for (const char letter : word_.substr(has_prefix ? 2 : 0)) {
      const u8 digit = digit_values[static_cast<u8>(letter)];
      spoilt |= value >> 60 | (digit & not_a_digit);
      value = value << 4 | digit;
    }
    return spoilt == 0 ? std::optional(value) : std::nullopt;
  }

  u64 number() {
    const std::optional<u64> value = value_of_word();
    if (!value && word_.empty()) throw InputError("a hexadecimal number is missing");
    if (!value) throw InputError(quote(word_) + " is not a hexadecimal number of up to 64 bits");
    advance();
    return *value;
  }

  u64 number_up_to(u64 most) {
    const u64 value = number();
    if (value > most) throw InputError(fmt::format("{:#x} is above the limit of {:#x}", value, most));
    return value;
  }

  std::optional<u64> number_after(std::string_view word) { return take(word) ? std::optional(number()) : std::nullopt; }

  std::string_view rest_;
  std::string_view word_;
  bool is_rv32_;
};

}  // namespace

bool parse_operation(std::string_view text, bool is_rv32, Operation& operation) {
  return OperationParser(text, is_rv32).parse(operation);
}

}  // namespace mmusim::check
