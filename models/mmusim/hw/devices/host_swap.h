// A hypervisor's swap: a second disk, at which cores queue and wait.
#pragma once

#include <mmusim/base/reservations/busy_times.h>
#include <mmusim/hw/devices/blocking_disk.h>
#include <mmusim/hw/devices/disk_timing.h>

namespace mmusim {

class HostSwap final : public BlockingDisk {
 public:
  HostSwap(const sc_core::sc_module_name& name, const DiskConfig& config, ModuleContext context)
      : BlockingDisk(name, "host.swap", context), timing_(config) {}

 private:
  Cycles work_on(bool is_write, u64 offset, u64 bytes, const Timeline& time) override {
    if (time.is_frozen()) return {};
    const Cycles service = timing_.serve(time.now(), timing_.position(FileId{0}, offset), bytes, is_write);
    return queue_.book(time.now(), service) + service;
  }

  DiskTiming timing_;
  detail::BusyTimes queue_;
};

}  // namespace mmusim
