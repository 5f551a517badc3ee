// Backs guests' physical memory with the host's frames and swap. To the OS's mapper, each guest is an address space.
#pragma once

#include <mmusim/os/hypervisor/guest_tlbs.h>
#include <mmusim/os/scheduling/periodic.h>

namespace mmusim::detail {

class GuestMemory final : private OtherTlbs {
 public:
  /// Hears that the entry for the host's page which starts there has gone, or has lost its A or D bit.
  using Watcher = std::function<void(GuestId, PhysicalAddress guest_physical)>;

  GuestMemory(Host& host, GuestTlbs& tlbs, Watcher watcher);

  void boot();
  TableRoot root(GuestId guest) const { return guests_[raw(guest)].space.table->root(); }

  /// For an access by software, which counts as a use. Nothing if it would fault.
  std::optional<PhysicalAddress> find(GuestId guest, PhysicalAddress address, AccessKind kind);
  /// Resolves that fault.
  PhysicalAddress back(GuestId guest, PhysicalAddress address, AccessKind kind);
  PhysicalAddress reach(GuestId guest, PhysicalAddress address, AccessKind kind) {
    const std::optional<PhysicalAddress> found = find(guest, address, kind);
    return found ? *found : back(guest, address, kind);
  }

  /// Sets A, and for a store D, in the entry of a page that is backed.
  void mark_used(GuestId guest, PhysicalAddress address, AccessKind kind) {
    mapper_.mark_used(guests_[raw(guest)].space, {VirtualAddress{address.value}, kind});
  }

  /// When the policy next wants a tick.
  Cycles deadline() const { return ticks_.deadline(); }
  void on_timer();

  /// Which guest a frame's address belongs to, and where it lies for that guest.
  std::optional<std::pair<GuestId, PhysicalAddress>> owner_of(PhysicalAddress address) const;

 private:
  struct Holder {
    AddressSpace space;
    Account account = {nullptr, nullptr, {}, Cycles{}, {}, {}};  ///< A guest's pages age with the clock.
  };

  void invalidate(AddressSpace& space, std::optional<VirtualAddress> address, ShootdownCause cause) override;
  void send() override { tlbs_.send(); }
  void forget(const AddressSpace& /*space*/) override {}
  void finish_deferred() override {}

  GuestId guest_of(const Page& page) const;
  Page& page_at(Holder& guest, VirtualAddress start);
  std::optional<PhysicalAddress> take_frames_for(VirtualAddress start, u64 frames);
  bool back_with_huge_page(Holder& guest, VirtualAddress address);
  void bring_in(Page& page, VirtualAddress address);
  void clear(PhysicalAddress frame, u64 bytes);
  void pin_for_a_while(Page& page);
  void evict(Page& page);
  void clean(Page& page);
  void transfer(DiskCommand command, const Page& page);

  Host& host_;
  Processor& processor_;
  GuestTlbs& tlbs_;
  Watcher watcher_;
  PageSize page_size_;
  bool is_in_advance_;
  std::unique_ptr<TableSet> tables_;
  std::vector<Holder> guests_;
  Stats unreported_;  ///< For what those parts count that means nothing here.
  TlbLines lines_;
  PageStore pages_;
  FrameTable frames_;
  unsigned wanted_node_ = 0;
  SwapSpace swap_;
  Mapper mapper_;
  PoolServices services_;
  Pool pool_;
  Periodic ticks_;
  DiskDriver swap_disk_;
  std::vector<std::deque<Page*>> pinned_;  ///< By core.
  u64& backed_;
  u64& huge_pages_;
  u64& evictions_;
  u64& peak_frames_;
};

}  // namespace mmusim::detail
