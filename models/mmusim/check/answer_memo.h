// The translations that have been found right since the last fence. They stay right until the next, whatever is stored.
#pragma once

#include <mmusim/check/request.h>

#include <vector>

namespace mmusim::check {

class AnswerMemo {
 public:
  bool has(const Request& request, const Answer& answer) const {
    if (slots_.empty() || !answer.physical) return false;
    const Slot wanted = slot_of(request, answer);
    return slots_[index_of(wanted)] == wanted;
  }

  void add(const Request& request, const Answer& answer) {
    if (!answer.physical) return;
    slots_.resize(size);
    const Slot slot = slot_of(request, answer);
    slots_[index_of(slot)] = slot;
  }

  void forget() { ++round_; }
  /// Addresses are treated alike in blocks of this size. It is a page, unless PMP divides one.
  void set_grain(PageSize grain) {
    grain_ = grain;
    forget();
  }

 private:
  static constexpr unsigned index_bits = 12;
  static constexpr std::size_t size = bit(index_bits);

  struct Slot {
    u64 block = 0;
    u64 distance = 0;  ///< From the virtual address to the physical.
    u64 satp = 0;
    u64 hgatp = 0;
    u64 manner = 0;
    u64 round = 0;

    bool operator==(const Slot& other) const {
      return ((block ^ other.block) | (distance ^ other.distance) | (satp ^ other.satp) | (hgatp ^ other.hgatp) |
              (manner ^ other.manner) | (round ^ other.round)) == 0;
    }
  };

  Slot slot_of(const Request& request, const Answer& answer) const {
    const Access& access = request.access;
    const Space& space = request.space;
    u64 manner = answer.memory_type.value_or(4);
    for (const u8 field : {raw(access.kind), raw(access.privilege), raw(request.via)}) manner = manner << 3 | field;
    for (const bool flag : {request.sum, request.mxr, request.guest_mxr, request.may_update, space.hgatp.has_value()})
      manner = manner << 1 | (flag ? 1 : 0);
    return {access.address.value >> grain_.shift(),
            answer.physical->value - access.address.value,
            space.satp.encode(),
            space.hgatp ? space.hgatp->encode() : 0,
            manner,
            round_};
  }

  static std::size_t index_of(const Slot& slot) {
    return (slot.block + (slot.manner << 24) + (slot.satp << 12)) * 0x9e3779b97f4a7c15 >> (64 - index_bits);
  }

  std::vector<Slot> slots_;
  PageSize grain_;
  u64 round_ = 1;
};

}  // namespace mmusim::check
