#include <mmusim/os/vm/mapper.h>

#include <algorithm>

namespace mmusim {
namespace {

void drop_mapping(Page& page, const Mapping& mapping) {
  page.mappings.erase(page.mappings.begin() + (&mapping - page.mappings.data()));
}

}  // namespace

Mapping* Mapper::find(Page& page, const AddressSpace& space, VirtualAddress address) {
  for (Mapping& mapping : page.mappings) {
    if (mapping.space == &space && mapping.address == address) return &mapping;
  }
  return nullptr;
}

void Mapper::map(Page& page, AddressSpace& space, VirtualAddress address, PageFlags protection) {
  if (protection == PageFlags::none) return unmap(page, space, address);
  Mapping* const mapping = find(page, space, address);
  if (mapping == nullptr) {
    space.table->map({address, *page.frame, page_size_, {}, protection | PageFlags::user});
    page.mappings.push_back({&space, address, protection});
  } else if (mapping->protection != protection) {
    space.table->protect(address, page_size_, protection);
    mapping->protection = protection;
    invalidate(*mapping);
  }
}

void Mapper::unmap(Page& page, AddressSpace& space, VirtualAddress address) {
  if (const Mapping* mapping = find(page, space, address)) remove(page, *mapping);
}

void Mapper::unmap_everywhere(Page& page) {
  while (!page.mappings.empty()) remove(page, page.mappings.back());
}

void Mapper::abandon(Page& page, AddressSpace& space, VirtualAddress address) {
  if (page.owners > 1) return unmap(page, space, address);
  if (const Mapping* mapping = find(page, space, address)) drop_mapping(page, *mapping);
}

void Mapper::remove(Page& page, const Mapping& mapping) {
  page.usage |= mapping.space->table->unmap(mapping.address, page_size_) & PageFlags::usage;
  invalidate(mapping);
  drop_mapping(page, mapping);
}

bool Mapper::test(Page& page, PageFlags usage) {
  const auto shows = [&](const Mapping& mapping) {
    return has(mapping.space->table->test_and_clear(mapping.address, page_size_, PageFlags::none), usage);
  };
  return has(page.usage, usage) || std::any_of(page.mappings.begin(), page.mappings.end(), shows);
}

bool Mapper::test_and_clear(Page& page, PageFlags usage) {
  bool was_set = has(page.usage, usage);
  page.usage &= ~usage;
  for (const Mapping& mapping : page.mappings) {
    if (!has(mapping.space->table->test_and_clear(mapping.address, page_size_, usage), usage)) continue;
    // A TLB entry that still had the bit would keep hardware from setting it again.
    invalidate(mapping);
    was_set = true;
  }
  return was_set;
}

void Mapper::invalidate(const Mapping& mapping) {
  if (mapping.space->asid) mmu_.invalidate({mapping.address, mapping.space->asid});
}

}  // namespace mmusim
