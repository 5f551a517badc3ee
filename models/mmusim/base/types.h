// The units of the model: addresses, page sizes, cycles and identifiers, each a type of its own.
#pragma once

#include <cstddef>
#include <cstdint>
#include <new>
#include <type_traits>
#include <utility>

namespace mmusim {

using u8 = std::uint8_t;
using u16 = std::uint16_t;
using u32 = std::uint32_t;
using u64 = std::uint64_t;

constexpr u64 bit(unsigned position) { return u64{1} << position; }
constexpr u64 low_bits(unsigned count) { return count >= 64 ? ~u64{0} : bit(count) - 1; }
constexpr bool is_power_of_two(u64 value) { return value != 0 && (value & (value - 1)) == 0; }
constexpr unsigned floor_log2(u64 value) { return 63 - static_cast<unsigned>(__builtin_clzll(value)); }
constexpr unsigned ceil_log2(u64 value) { return value <= 1 ? 0 : floor_log2(value - 1) + 1; }
constexpr u64 divide_up(u64 value, u64 unit) { return value / unit + (value % unit != 0 ? 1 : 0); }
constexpr u64 round_up(u64 value, u64 unit) { return divide_up(value, unit) * unit; }
constexpr u64 sign_extend(u64 value, unsigned bits) {
  return (value & bit(bits - 1)) != 0 ? value | ~low_bits(bits) : value & low_bits(bits);
}

/// The same value, with word to the compiler that it is seldom true.
constexpr bool rarely(bool holds) { return __builtin_expect_with_probability(static_cast<long>(holds), 0, 0.99) != 0; }

/// `part / whole`, and zero where there is no whole.
constexpr double ratio(u64 part, u64 whole) {
  return whole == 0 ? 0.0 : static_cast<double>(part) / static_cast<double>(whole);
}

/// Gives `Unit`, a wrapper of one `value`, the comparisons of that value.
template <class Unit>
struct Ordered {
  friend constexpr bool operator==(Unit a, Unit b) { return a.value == b.value; }
  friend constexpr bool operator!=(Unit a, Unit b) { return a.value != b.value; }
  friend constexpr bool operator<(Unit a, Unit b) { return a.value < b.value; }
  friend constexpr bool operator>(Unit a, Unit b) { return a.value > b.value; }
  friend constexpr bool operator<=(Unit a, Unit b) { return a.value <= b.value; }
  friend constexpr bool operator>=(Unit a, Unit b) { return a.value >= b.value; }
};

template <class Space>
struct Address : Ordered<Address<Space>> {
  u64 value = 0;

  constexpr Address() = default;
  constexpr explicit Address(u64 address) : value(address) {}
  constexpr Address operator+(u64 bytes) const { return Address{value + bytes}; }
  constexpr Address operator-(u64 bytes) const { return Address{value - bytes}; }
  constexpr u64 operator-(Address other) const { return value - other.value; }
};

using VirtualAddress = Address<struct VirtualSpace>;
using PhysicalAddress = Address<struct PhysicalSpace>;

/// A length of time, or a moment counted from reset.
struct Cycles : Ordered<Cycles> {
  u64 value = 0;

  constexpr Cycles() = default;
  constexpr explicit Cycles(u64 count) : value(count) {}
  static constexpr Cycles never() { return Cycles{~u64{0}}; }
  constexpr Cycles operator+(Cycles other) const { return Cycles{value + other.value}; }
  constexpr Cycles operator-(Cycles other) const { return Cycles{value - other.value}; }
  constexpr Cycles operator*(u64 times) const { return Cycles{value * times}; }
  /// The time from `earlier`, or none if that is later, as it can be on another core's clock.
  constexpr Cycles since(Cycles earlier) const { return Cycles{value > earlier.value ? value - earlier.value : 0}; }
  constexpr Cycles& operator+=(Cycles other) { return *this = *this + other; }
};

enum class PageNumber : u64 {};
enum class Asid : u32 {};  ///< In a TLB's tag, it has a guest's VMID above it.
enum class ProcessId : u32 {};
enum class CoreId : u16 {};
enum class GuestId : u16 {};

/// The number behind an identifier or enumerator.
template <class Enum>
constexpr std::underlying_type_t<Enum> raw(Enum value) {
  return static_cast<std::underlying_type_t<Enum>>(value);
}

/// `object = {parts...}`, but in place. Assigned, a struct with padding at its end goes through a copy on the stack,
/// for whose bytes the host must wait.
template <class Struct, class... Parts>
void remake(Struct& object, Parts... parts) {
  static_assert(std::is_trivially_destructible_v<Struct>);
  new (&object) Struct{parts...};
}

/// A power-of-two size, and the arithmetic that cuts addresses by it.
class PageSize {
 public:
  constexpr PageSize() = default;
  static constexpr PageSize from_shift(unsigned shift) { return PageSize(shift); }
  static constexpr PageSize from_bytes(u64 bytes) { return PageSize(floor_log2(bytes)); }

  constexpr unsigned shift() const { return shift_; }
  constexpr u64 bytes() const { return bit(shift_); }
  constexpr PageNumber number(VirtualAddress address) const { return PageNumber{address.value >> shift_}; }
  constexpr VirtualAddress start(PageNumber page) const { return VirtualAddress{raw(page) << shift_}; }

  template <class Space>
  constexpr u64 offset(Address<Space> address) const {
    return address.value & (bytes() - 1);
  }
  template <class Space>
  constexpr Address<Space> base(Address<Space> address) const {
    return address - offset(address);
  }
  /// The bytes from `address` to the end of its page.
  template <class Space>
  constexpr u64 room(Address<Space> address) const {
    return bytes() - offset(address);
  }

  constexpr bool operator==(PageSize other) const { return shift_ == other.shift_; }
  constexpr bool operator!=(PageSize other) const { return shift_ != other.shift_; }

 private:
  constexpr explicit PageSize(unsigned shift) : shift_(static_cast<u8>(shift)) {}

  u8 shift_ = 12;
};

/// A view of consecutive elements, for want of C++20's std::span.
template <class T>
class Span {
 public:
  constexpr Span() = default;
  constexpr Span(T* data, std::size_t size) : data_(data), size_(size) {}
  template <class Container, class = decltype(std::declval<Container&>().data())>
  constexpr Span(Container& all) : data_(all.data()), size_(all.size()) {}

  constexpr T* data() const { return data_; }
  constexpr std::size_t size() const { return size_; }
  constexpr bool empty() const { return size_ == 0; }
  constexpr T* begin() const { return data_; }
  constexpr T* end() const { return data_ + size_; }
  constexpr T& operator[](std::size_t index) const { return data_[index]; }
  /// At most `count` leading elements.
  constexpr Span first(std::size_t count) const { return {data_, count < size_ ? count : size_}; }
  constexpr Span from(std::size_t index) const { return {data_ + index, size_ - index}; }

 private:
  T* data_ = nullptr;
  std::size_t size_ = 0;
};

}  // namespace mmusim
