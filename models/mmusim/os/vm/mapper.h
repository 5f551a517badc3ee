// The only part of the OS that edits users' tables. It keeps each page's mappings, the tables and the TLB in step.
#pragma once

#include <mmusim/os/drivers/mmu_driver.h>
#include <mmusim/os/vm/address_space.h>

namespace mmusim {

class Mapper {
 public:
  Mapper(MmuDriver& mmu, PageSize page_size) : mmu_(mmu), page_size_(page_size) {}

  static Mapping* find(Page& page, const AddressSpace& space, VirtualAddress address);

  /// Maps the page, or changes the protection with which it is mapped. With no protection, unmaps it.
  void map(Page& page, AddressSpace& space, VirtualAddress address, PageFlags protection);
  void unmap(Page& page, AddressSpace& space, VirtualAddress address);
  void unmap_everywhere(Page& page);
  /// For a space whose table is about to be dismantled. It reads the entry only if the page lives on.
  void abandon(Page& page, AddressSpace& space, VirtualAddress address);

  /// Whether A or D is set in any mapping, or was in one that has gone.
  bool test(Page& page, PageFlags usage);
  bool test_and_clear(Page& page, PageFlags usage);

 private:
  void remove(Page& page, const Mapping& mapping);
  void invalidate(const Mapping& mapping);

  MmuDriver& mmu_;
  PageSize page_size_;
};

}  // namespace mmusim
