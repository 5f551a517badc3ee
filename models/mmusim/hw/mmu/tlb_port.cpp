// The MMU's registers through which software reads, writes and invalidates the TLB's entries.
#include <mmusim/hw/mmu/registers.h>

namespace mmusim {

void MmuRegisters::declare_tlb_port() {
  bank_.declare(MmuRegister::entry_page, entry_page_);
  bank_.declare(MmuRegister::entry_frame, entry_frame_);
  bank_.declare(MmuRegister::entry_attributes, entry_attributes_);
  bank_.declare(
      MmuRegister::select, [this] { return select_; }, [this](u64 array) { return select(array); });
  bank_.declare(MmuRegister::index, index_);
  bank_.declare(
      MmuRegister::wired, [this] { return wired_[select_]; }, [this](u64 count) { return set_wired(count); });
  bank_.declare(MmuRegister::command, nullptr, [this](u64 command) { return execute(command); });
  bank_.declare(
      MmuRegister::victim, [this] { return next_victim(); }, nullptr);
  bank_.declare(
      MmuRegister::accessed_bitmap, [this] { return accessed_bitmap_; }, nullptr);
  bank_.declare(
      MmuRegister::dirty_bitmap, [this] { return dirty_bitmap_; }, nullptr);
}

bool MmuRegisters::select(u64 array) {
  if ((array & ~TlbSelect::huge_array) > TlbSelect::second) return false;
  select_ = array;
  return true;
}

TlbArray* MmuRegisters::selected_array() { return parts_.tlb.array(selected_level(), selected_part()); }

bool MmuRegisters::set_wired(u64 count) {
  TlbArray* const array = selected_array();
  if (array == nullptr || count > parts_.tlb.shape(selected_level(), selected_part()).entries) {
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
  if (!valid || size.shift() < parts_.tlb.page_size().shift() || size.shift() > largest_shift) return std::nullopt;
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
      if (entry) fill(kind, *entry);
      break;
    case TlbCommand::update:
      if (entry) parts_.tlb.update(*entry);
      break;
    case TlbCommand::invalidate_all: return invalidate({});
    case TlbCommand::invalidate_asid: return invalidate({std::nullopt, staged_asid()});
    case TlbCommand::invalidate_address: return invalidate({page, std::nullopt});
    case TlbCommand::invalidate_both: return invalidate({page, staged_asid()});
    case TlbCommand::invalidate_host_all: return invalidate_host(std::nullopt);
    case TlbCommand::invalidate_host_address: return invalidate_host(PhysicalAddress{entry_page_});
    default: return false;
  }
  tell_.changed(std::nullopt);
  return entry.has_value();
}

void MmuRegisters::fill(AccessKind kind, const Translation& entry) {
  const Timeline& time = bank_.access_timeline();
  if (time.is_frozen()) {
    parts_.tlb.fill(kind, entry);
  } else {
    parts_.fill(kind, entry, time.since(time.now()));
  }
}

bool MmuRegisters::invalidate(const Invalidation& which) {
  parts_.invalidate(state_.within_guest(which));
  tell_.changed(which);
  return true;
}

bool MmuRegisters::invalidate_host(std::optional<PhysicalAddress> guest_physical) {
  parts_.invalidate_host(guest_physical);
  tell_.host_invalidated(guest_physical);
  return true;
}

bool MmuRegisters::access_by_index(TlbCommand command) {
  TlbArray* const array = selected_array();
  if (array == nullptr) return false;
  const ArrayConfig shape = parts_.tlb.shape(selected_level(), selected_part());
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
  tell_.changed(std::nullopt);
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
      array != nullptr ? array->victim_for(VirtualAddress{entry_page_}, parts_.tlb.page_size()) : std::nullopt;
  return victim ? *victim : probe_failed;
}

}  // namespace mmusim
