#include <mmusim/base/error.h>
#include <mmusim/hw/mmu/registers.h>

namespace mmusim {

MmuRegisters::MmuRegisters(RegisterBank& bank, PagingConfig paging, MmuParts& parts, Listeners listeners)
    : bank_(bank),
      paging_(std::move(paging)),
      state_(parts.state),
      parts_(parts),
      tell_(std::move(listeners)),
      asid_mask_(low_bits(parts.tlb.config().asid_bits)) {
  bank.declare(
      MmuRegister::format, [this] { return format_; }, [this](u64 code) { return set_format(code); });
  declare_context(MmuRegister::root, state_.root.address.value);
  declare_context(MmuRegister::bound, state_.root.bound);
  bank.declare(
      MmuRegister::asid, [this] { return raw(state_.asid) & asid_mask_; },
      [this](u64 asid) { return set_tag(asid, raw(state_.host.tag)); });
  declare_context(MmuRegister::control, state_.control, MmuControl::all);
  declare_context(MmuRegister::kernel_root, state_.kernel_root.address.value);
  declare_context(MmuRegister::kernel_start, state_.kernel_start.value);
  declare_context(MmuRegister::table_window, state_.table_window);
  declare_context(MmuRegister::privilege, state_.privilege, 1);
  declare_second_stage();

  bank.declare(
      MmuRegister::fault_address, [this] { return state_.fault_address.value; }, nullptr);
  bank.declare(
      MmuRegister::fault_status, [this] { return state_.fault_status.encode(); }, nullptr);

  declare_tlb_port();
}

void MmuRegisters::declare_second_stage() {
  const unsigned asid_bits = parts_.tlb.config().asid_bits;
  bank_.declare(
      MmuRegister::host_format, [this] { return host_format_; }, [this](u64 code) { return set_host_format(code); });
  declare_context(MmuRegister::host_root, state_.host.root.address.value);
  bank_.declare(
      MmuRegister::host_control, [this] { return state_.host.may_update ? 0 : MmuControl::usage_faults; },
      [this](u64 bits) {
        if ((bits & ~MmuControl::usage_faults) != 0) return false;
        state_.host.may_update = bits == 0;
        context_changed();
        return true;
      });
  bank_.declare(
      MmuRegister::vmid, [this, asid_bits] { return u64{raw(state_.host.tag)} >> asid_bits; },
      [this, asid_bits](u64 vmid) { return set_tag(raw(state_.asid), vmid << asid_bits); });
  bank_.declare(
      MmuRegister::fault_guest_physical, [this] { return state_.fault_guest_physical.value; }, nullptr);
}

/// Each register keeps only the bits that the TLB has.
bool MmuRegisters::set_tag(u64 asid, u64 shifted_vmid) {
  state_.host.tag = static_cast<Asid>(shifted_vmid & parts_.tlb.config().vmid_mask());
  state_.asid = static_cast<Asid>((asid & asid_mask_) | raw(state_.host.tag));
  context_changed();
  return true;
}

void MmuRegisters::declare_context(MmuRegister offset, u64& value, u64 known_bits) {
  bank_.declare(
      offset, [&value] { return value; },
      [this, &value, known_bits](u64 written) {
        if ((written & ~known_bits) != 0) return false;
        value = written;
        context_changed();
        return true;
      });
}

void MmuRegisters::context_changed() {
  state_.derive();
  ++state_.epoch;
  tell_.changed(std::nullopt);
}

bool MmuRegisters::set_format(u64 code) {
  const std::vector<std::string> names = format_names();
  if (code > names.size()) return false;
  if (code != 0 && formats_.count(code) == 0) {
    const PagingConfig other = paging_.with_format(names[code - 1]);
    auto format = make_format(other);
    // With a second stage of smaller pages, the TLB has those.
    const PageSize size = format->geometry().page_size;
    if (size != parts_.tlb.page_size() && other.format != paging_.format) return false;
    formats_[code] = std::move(format);
  }
  format_ = code;
  state_.format = code == 0 ? nullptr : formats_[code].get();
  context_changed();
  return true;
}

/// A TLB cannot hold a page that is smaller than its own.
bool MmuRegisters::set_host_format(u64 code) {
  const std::vector<std::string> names = host_format_names();
  if (code > names.size()) return false;
  if (code != 0 && host_formats_.count(code) == 0) {
    PagingConfig other = host_.with_format(names[code - 1]);
    // An extension is the hart's, and so holds in both stages.
    other.svnapot = other.svnapot || paging_.svnapot;
    other.svpbmt = other.svpbmt || paging_.svpbmt;
    auto format = make_host_format(other);
    if (format->geometry().page_size.shift() < parts_.tlb.page_size().shift()) return false;
    host_formats_[code] = std::move(format);
  }
  host_format_ = code;
  state_.host.format = code == 0 ? nullptr : host_formats_[code].get();
  context_changed();
  return true;
}

}  // namespace mmusim
