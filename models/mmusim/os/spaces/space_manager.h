// Creates, copies, reshapes and destroys address spaces: the memory side of the system calls.
#pragma once

#include <mmusim/os/reclaim/page_out.h>

namespace mmusim {

class SpaceManager {
 public:
  SpaceManager(UsageMode usage, VirtualMemory& memory, PageOut& page_out)
      : usage_(usage), memory_(memory), page_out_(page_out) {}

  void copy_tables_at_fork() { copies_tables_ = true; }

  void create(AddressSpace& space);
  /// Private pages are shared until either side writes.
  void fork(AddressSpace& parent, AddressSpace& child);
  void destroy(AddressSpace& space);
  /// Evicts every page that no other space maps, and gives up the table. An empty one holds nothing worth writing.
  void swap_out(AddressSpace& space);
  void build_table(AddressSpace& space);
  /// A map, unmap, protect, advise, discard, move or leaf.
  void apply(AddressSpace& space, const TraceEvent& event);

  u64 pages_of_named_objects() const;

 private:
  using ObjectsByAge = std::map<u64, std::unique_ptr<BackingObject>>;

  void discard(AddressSpace& space, VirtualAddress first, VirtualAddress last);
  void unmap(AddressSpace& space, VirtualAddress first, VirtualAddress last);
  void move(AddressSpace& space, VirtualAddress first, VirtualAddress last, u64 distance);
  void remake_as_leaf(AddressSpace& space, VirtualAddress first, VirtualAddress last);
  void refresh_protection(AddressSpace& space, VirtualAddress first, VirtualAddress last);
  std::shared_ptr<BackingObject> object_for(const TraceEvent& event);
  std::shared_ptr<BackingObject> make_unnamed_object();
  void drop_unused_objects();

  UsageMode usage_;
  bool copies_tables_ = false;
  VirtualMemory& memory_;
  PageOut& page_out_;
  std::map<std::pair<Backing, std::string>, std::shared_ptr<BackingObject>> named_;
  /// Unnamed objects come here when their last region goes, which may be after this manager has.
  std::shared_ptr<ObjectsByAge> unused_ = std::make_shared<ObjectsByAge>();
  u64 unnamed_objects_ = 0;
  u64 programs_ = 0;
};

}  // namespace mmusim
