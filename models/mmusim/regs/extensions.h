// The payload extensions of memory accesses. Each is ignorable, so every socket keeps the base protocol.
#pragma once

#include <mmusim/base/breakdown.h>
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

/// On a virtual access to the MMU. Without it, an access is a first attempt at a load or store in user mode.
struct AccessInfo : Extension<AccessInfo> {
  bool fetch = false;
  Privilege privilege = Privilege::user;
  bool retry = false;            ///< The access trapped before, so it is counted apart.
  Breakdown* account = nullptr;  ///< Where the MMU charges the cycles, if anywhere.

  // The MMU's answer.
  Fault fault = Fault::none;
  VirtualAddress fault_address;
};

/// Turns a read into a compare-and-swap. A memory that ignores it performs a plain read, and leaves `atomic` false.
struct CompareAndSwap : Extension<CompareAndSwap> {
  u64 expected = 0;
  u64 desired = 0;
  bool atomic = false;
};

}  // namespace mmusim
