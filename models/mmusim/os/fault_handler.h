// The page-fault handler.
#pragma once

#include <mmusim/os/huge_pages.h>
#include <mmusim/os/page_in.h>

namespace mmusim {

enum class Resolution : u8 { resolved, blocked, illegal };

class FaultHandler {
 public:
  FaultHandler(UsageMode usage, Processor& processor, VirtualMemory& memory, Scheduler& scheduler, PageIn& page_in,
               PageOut& page_out, HugePages& huge, Stats& stats);

  /// Takes `process.fault` as far as it can go now. A blocked fault is resolved by calling this again.
  Resolution resolve(Process& process);
  /// Maps a page that is about to be touched for the first time, if a frame is free for it.
  void preload(Process& process, const Access& access);
  /// Unpins the page of the process's last fault.
  void let_go(Process& process);

  /// Why an access is illegal.
  static std::string explain(const Process& process, const Access& access);

 private:
  Page& page_at(AddressSpace& space, const Region& region, const Access& access);
  bool make_resident(Process& process, Page& page);
  bool find_room(Process& process);
  Page* copy_on_write(Process& process, Page& shared, VirtualAddress address);
  void load_for(Process& process, Page& page);
  void count_fault(Process& process, Miss remedy);
  void map(Page& page, AddressSpace& space, const Region& region, const Access& access);
  void hold(Process& process, Page& page);

  UsageMode usage_;
  Processor& processor_;
  VirtualMemory& memory_;
  Scheduler& scheduler_;
  PageIn& page_in_;
  PageOut& page_out_;
  HugePages& huge_;

  u64& page_faults_;
  u64& minor_faults_;
  u64& copies_;
};

}  // namespace mmusim
