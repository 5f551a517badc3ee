#include <mmusim/base/error.h>
#include <mmusim/hw/mmu/registers.h>

namespace mmusim {

MmuRegisters::MmuRegisters(RegisterBank& bank, PagingConfig paging, MmuState& state, Translator& translator,
                           Listener changed)
    : bank_(bank),
      paging_(std::move(paging)),
      state_(state),
      translator_(translator),
      changed_(std::move(changed)),
      asid_mask_(low_bits(translator.tlb().config().asid_bits)) {
  bank.declare(
      MmuRegister::format, [this] { return format_; }, [this](u64 code) { return set_format(code); });
  declare_context(MmuRegister::root, state.root.address.value);
  declare_context(MmuRegister::bound, state.root.bound);
  bank.declare(
      MmuRegister::asid, [this] { return raw(state_.asid) & asid_mask_; },
      [this](u64 asid) { return set_tag(asid, raw(state_.host.tag)); });
  declare_context(MmuRegister::control, state.control, MmuControl::all);
  declare_context(MmuRegister::kernel_root, state.kernel_root.address.value);
  declare_context(MmuRegister::kernel_start, state.kernel_start.value);
  declare_context(MmuRegister::table_window, state.table_window);
  declare_context(MmuRegister::privilege, state.privilege, 1);
  declare_second_stage();

  bank.declare(
      MmuRegister::fault_address, [this] { return state_.fault_address.value; }, nullptr);
  bank.declare(
      MmuRegister::fault_status, [this] { return state_.fault_status.encode(); }, nullptr);

  bank.declare(MmuRegister::entry_page, entry_page_);
  bank.declare(MmuRegister::entry_frame, entry_frame_);
  bank.declare(MmuRegister::entry_attributes, entry_attributes_);
  bank.declare(
      MmuRegister::select, [this] { return select_; }, [this](u64 array) { return select(array); });
  bank.declare(MmuRegister::index, index_);
  bank.declare(
      MmuRegister::wired, [this] { return wired_[select_]; }, [this](u64 count) { return set_wired(count); });
  bank.declare(MmuRegister::command, nullptr, [this](u64 command) { return execute(command); });
  bank.declare(
      MmuRegister::victim, [this] { return next_victim(); }, nullptr);
  bank.declare(
      MmuRegister::accessed_bitmap, [this] { return accessed_bitmap_; }, nullptr);
  bank.declare(
      MmuRegister::dirty_bitmap, [this] { return dirty_bitmap_; }, nullptr);
}

void MmuRegisters::declare_second_stage() {
  const unsigned asid_bits = translator_.tlb().config().asid_bits;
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
  state_.host.tag = static_cast<Asid>(shifted_vmid & translator_.tlb().config().vmid_mask());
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
  ++state_.epoch;
  changed_(std::nullopt);
}

bool MmuRegisters::set_format(u64 code) {
  const std::vector<std::string> names = format_names();
  if (code > names.size()) return false;
  if (code != 0 && formats_.count(code) == 0) {
    PagingConfig other;
    other.format = names[code - 1];
    auto format = make_format(other.format == paging_.format ? paging_ : other);
    // With a second stage of smaller pages, the TLB has those.
    const PageSize size = format->geometry().page_size;
    if (size != translator_.tlb().page_size() && other.format != paging_.format) return false;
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
    PagingConfig other;
    other.format = names[code - 1];
    auto format = make_host_format(other.format == host_.format ? host_ : other);
    if (format->geometry().page_size.shift() < translator_.tlb().page_size().shift()) return false;
    host_formats_[code] = std::move(format);
  }
  host_format_ = code;
  state_.host.format = code == 0 ? nullptr : host_formats_[code].get();
  context_changed();
  return true;
}

bool MmuRegisters::select(u64 array) {
  if ((array & ~TlbSelect::huge_array) > TlbSelect::second) return false;
  select_ = array;
  return true;
}

TlbArray* MmuRegisters::selected_array() {
  return translator_.tlb().array(selected_level(), select_ >= TlbSelect::huge_array);
}

bool MmuRegisters::set_wired(u64 count) {
  TlbArray* const array = selected_array();
  if (array == nullptr || count > translator_.tlb().shape(selected_level(), select_ >= TlbSelect::huge_array).entries) {
    return false;
  }
  wired_[select_] = count;
  array->set_wired(static_cast<unsigned>(count));
  return true;
}

Asid MmuRegisters::staged_asid() const {
  return static_cast<Asid>((raw(EntryAttributes::decode(entry_attributes_).asid) & asid_mask_) | raw(state_.host.tag));
}

std::optional<Translation> MmuRegisters::staged() const {
  const auto [valid, flags, size, asid] = EntryAttributes::decode(entry_attributes_);
  constexpr unsigned largest_shift = 56;
  if (!valid || size.shift() < translator_.tlb().page_size().shift() || size.shift() > largest_shift)
    return std::nullopt;
  return Translation{size.base(VirtualAddress{entry_page_}), size.base(PhysicalAddress{entry_frame_}), size,
                     staged_asid(), flags};
}

void MmuRegisters::stage(const std::optional<Translation>& translation) {
  entry_attributes_ = 0;
  if (!translation) return;
  entry_page_ = translation->page.value;
  entry_frame_ = translation->frame.value;
  entry_attributes_ = EntryAttributes{true, translation->flags, translation->size, translation->asid}.encode();
}

bool MmuRegisters::execute(u64 command) {
  if (command > raw(TlbCommand::invalidate_host_address)) return false;
  const VirtualAddress page{entry_page_};
  const std::optional<Translation> entry = staged();
  const AccessKind kind = select_ == TlbSelect::instruction ? AccessKind::fetch : AccessKind::load;
  switch (static_cast<TlbCommand>(command)) {
    case TlbCommand::probe:
    case TlbCommand::read:
    case TlbCommand::write_indexed:
    case TlbCommand::take_usage: return access_by_index(static_cast<TlbCommand>(command));
    case TlbCommand::write_by_policy:
      if (entry) translator_.fill(kind, *entry, bank_.access_timeline());
      break;
    case TlbCommand::update:
      if (entry) translator_.tlb().update(*entry);
      break;
    case TlbCommand::invalidate_all: return invalidate({});
    case TlbCommand::invalidate_asid: return invalidate({std::nullopt, staged_asid()});
    case TlbCommand::invalidate_address: return invalidate({page, std::nullopt});
    case TlbCommand::invalidate_both: return invalidate({page, staged_asid()});
    case TlbCommand::invalidate_host_all: return invalidate_host(std::nullopt);
    case TlbCommand::invalidate_host_address: return invalidate_host(PhysicalAddress{entry_page_});
    default: return false;
  }
  changed_(std::nullopt);
  return entry.has_value();
}

bool MmuRegisters::invalidate(const Invalidation& which) {
  translator_.invalidate(state_.within_guest(which));
  changed_(which);
  return true;
}

bool MmuRegisters::invalidate_host(std::optional<PhysicalAddress> guest_physical) {
  translator_.invalidate_host(guest_physical);
  changed_(Invalidation{});
  return true;
}

bool MmuRegisters::access_by_index(TlbCommand command) {
  TlbArray* const array = selected_array();
  if (array == nullptr) return false;
  const ArrayConfig shape = translator_.tlb().shape(selected_level(), select_ >= TlbSelect::huge_array);
  if (command == TlbCommand::probe) {
    const auto hit = array->probe(VirtualAddress{entry_page_}, staged_asid());
    index_ = hit ? hit->index : probe_failed;
    return true;
  }
  const auto index = static_cast<u32>(index_);
  const u64 subpage = index_ >> 32;
  if (index >= shape.entries || subpage >= shape.subpages) return false;
  if (command == TlbCommand::read) {
    stage(array->read(index, static_cast<unsigned>(subpage)));
    return true;
  }
  if (command == TlbCommand::write_indexed && EntryAttributes::decode(entry_attributes_).valid && !staged())
    return false;
  if (command == TlbCommand::take_usage) {
    take_usage(*array, index, shape.subpages);
  } else {
    array->write(index, staged());
  }
  changed_(std::nullopt);
  return true;
}

void MmuRegisters::take_usage(TlbArray& array, unsigned index, unsigned subpages) {
  accessed_bitmap_ = dirty_bitmap_ = 0;
  for (unsigned subpage = 0; subpage < subpages; ++subpage) {
    std::optional<Translation> entry = array.read(index, subpage);
    if (!entry || (entry->flags & PageFlags::usage) == PageFlags::none) continue;
    accessed_bitmap_ |= has(entry->flags, PageFlags::accessed) ? bit(subpage) : 0;
    dirty_bitmap_ |= has(entry->flags, PageFlags::dirty) ? bit(subpage) : 0;
    entry->flags &= ~PageFlags::usage;
    array.write(index, entry);
  }
}

u64 MmuRegisters::next_victim() {
  TlbArray* const array = selected_array();
  const auto victim =
      array != nullptr ? array->victim_for(VirtualAddress{entry_page_}, translator_.tlb().page_size()) : std::nullopt;
  return victim ? *victim : probe_failed;
}

}  // namespace mmusim
