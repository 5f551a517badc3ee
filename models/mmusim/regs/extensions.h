// The payload extensions of memory accesses. Each is ignorable, so every socket keeps the base protocol.
#pragma once

#include <mmusim/base/breakdown.h>
#include <mmusim/base/miss.h>
#include <mmusim/base/translation.h>

#include <tlm>

namespace mmusim {

template <class Self>
struct Extension : tlm::tlm_extension<Self> {
  tlm::tlm_extension_base* clone() const override { return new Self(static_cast<const Self&>(*this)); }
  void copy_from(const tlm::tlm_extension_base& other) override {
    static_cast<Self&>(*this) = static_cast<const Self&>(other);
  }
};

/// Puts an extension on a payload for the length of a scope.
template <class Attached>
class Attachment {
 public:
  Attachment(tlm::tlm_generic_payload& payload, Attached* extension) : payload_(payload), extension_(extension) {
    if (extension != nullptr) payload.set_extension(extension);
  }
  Attachment(const Attachment&) = delete;
  Attachment& operator=(const Attachment&) = delete;
  ~Attachment() {
    if (extension_ != nullptr) payload_.clear_extension(extension_);
  }

 private:
  tlm::tlm_generic_payload& payload_;
  Attached* extension_;
};

struct Outcome {
  Translation translation;
  Fault fault = Fault::none;
  MissKind miss = MissKind::none;
  u32 external_cycles = 0;  ///< See `ExternalMmu::Answer::own_cycles`.
  /// Where tables are in virtual memory, and it was the address of an entry that faulted.
  std::optional<VirtualAddress> table_fault{};
  /// Where it was the second stage that faulted, the address that it could not translate.
  std::optional<PhysicalAddress> guest_physical{};
};

/// On a virtual access to the MMU. Without it, an access is a first attempt at a load or store, in the mode
/// that the MMU's privilege register names.
struct AccessInfo : Extension<AccessInfo> {
  AccessKind kind = AccessKind::load;  ///< Tells a fetch from a load, and what an ignore command stands for.
  Privilege privilege = Privilege::user;
  bool retry = false;            ///< The access trapped before, so it is counted apart.
  Breakdown* account = nullptr;  ///< Where the MMU charges the cycles, if anywhere.
  Origin origin = Origin::model;

  // The MMU's answer.
  Outcome outcome;
  Cycles translation_time;

  /// For a cache behind the MMU: the access that has been translated to this address.
  Access access_at(PhysicalAddress address) const {
    return {outcome.translation.page + (address - outcome.translation.frame), kind, privilege};
  }
};

/// What a walker and its memory tell each other of a table read.
struct EntryRead {
  MemoryLevel source = MemoryLevel::memory;  ///< Where a cache found the line.
  u8 stage = 0;  ///< Unless zero, the stage among whose cycles the read counts. Whoever times it later takes this.
  bool is_ahead = false;  ///< The walk is a prefetch.
  bool is_first = false;  ///< Of a prefetch, which is then for `page`.
  VirtualAddress page;
};

/// On a physical read of a table entry.
struct ServedBy : Extension<ServedBy>, EntryRead {};

/// On an access to a device's registers, where each core has such a device.
struct FromCore : Extension<FromCore> {
  CoreId core{};
};

/// Turns a read into a compare-and-swap. A memory that ignores it performs a plain read, and leaves `atomic` false.
struct CompareAndSwap : Extension<CompareAndSwap> {
  u64 expected = 0;
  u64 desired = 0;
  bool atomic = false;
};

}  // namespace mmusim
