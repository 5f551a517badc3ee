// Takes the words of one line in turn. A long log spends most of its time here, so each letter is looked at only once.
#pragma once

#include <mmusim/base/text.h>
#include <mmusim/base/types.h>

#include <array>
#include <optional>
#include <string_view>

namespace mmusim::check {

class LineWords {
 public:
  explicit LineWords(std::string_view text) : at_(text.data()), end_(text.data() + text.size()) { move_to(at_); }

  /// At the end of the line, or at a comment.
  bool has_ended() const { return at_ == end_; }
  /// For a message.
  std::string_view next_word() const {
    const std::string_view rest(at_, static_cast<std::size_t>(end_ - at_));
    return rest.substr(0, rest.find_first_of(" \t#"));
  }

  /// `wanted` is in lower case, and the line may be in any.
  bool is_next(std::string_view wanted) const { return initial_ == wanted[0] && goes_on_as(wanted); }
  bool take(std::string_view wanted) {
    if (!is_next(wanted)) return false;
    move_to(at_ + wanted.size());
    return true;
  }

  /// Hexadecimal, of up to 64 bits. It leaves any other word where it is.
  std::optional<u64> take_number() {
    const bool has_prefix = initial_ == '0' && end_ - at_ > 2 && lower(at_[1]) == 'x';
    const char* const first = has_prefix ? at_ + 2 : at_;
    const char* last = first;
    u64 value = 0;
    for (; last != end_ && kind_of(*last) < not_a_digit; ++last) value = value << 4 | kind_of(*last);
    if (last == first || !ends_word(last)) return std::nullopt;
    for (const char* extra = first; last - extra > 16; ++extra) {
      if (*extra != '0') return std::nullopt;
    }
    move_to(last);
    return value;
  }

 private:
  // A letter's kind is its value as a digit, or else one of these.
  static constexpr u8 not_a_digit = 16;
  static constexpr u8 comment = 17;
  static constexpr u8 space = 18;
  static constexpr std::array<u8, 256> kinds = [] {
    std::array<u8, 256> all{};
    for (u8& kind : all) kind = not_a_digit;
    for (u8 digit = 0; digit < 16; ++digit)
      all.at("0123456789abcdef"[digit]) = all.at("0123456789ABCDEF"[digit]) = digit;
    all.at('#') = comment;
    all.at(' ') = all.at('\t') = space;
    return all;
  }();

  static u8 kind_of(char letter) { return kinds[static_cast<u8>(letter)]; }
  bool ends_word(const char* place) const { return place == end_ || kind_of(*place) > not_a_digit; }

  bool goes_on_as(std::string_view wanted) const {
    if (static_cast<std::size_t>(end_ - at_) < wanted.size() || !ends_word(at_ + wanted.size())) return false;
    for (std::size_t index = 1; index < wanted.size(); ++index) {
      if (at_[index] != wanted[index] && lower(at_[index]) != wanted[index]) return false;
    }
    return true;
  }

  void move_to(const char* place) {
    while (place != end_ && kind_of(*place) == space) ++place;
    at_ = place != end_ && *place == '#' ? end_ : place;
    initial_ = has_ended() ? '\0' : lower(*at_);
  }

  const char* at_;
  const char* end_;
  char initial_ = '\0';  ///< Of the next word, in lower case.
};

}  // namespace mmusim::check
