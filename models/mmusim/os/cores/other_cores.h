// What the kernel owes to other cores, at each point of its work. With one core that is nothing.
#pragma once

#include <mmusim/base/error.h>
#include <mmusim/os/scheduling/process.h>

namespace mmusim::detail {

class OtherCores {
 public:
  virtual ~OtherCores() = default;

  virtual void before_mapping_call(const AddressSpace& /*space*/, const TraceEvent& /*call*/) {}
  virtual void after_mapping_call(AddressSpace& /*space*/, Cycles /*start*/) {}
  virtual void before_fault(const AddressSpace& /*space*/, VirtualAddress /*page*/) {}
  virtual void after_fault(const AddressSpace& /*space*/, VirtualAddress /*page*/, Cycles /*start*/) {}

  virtual void send_shootdowns() {}
  virtual void receive_shootdown() {}

  /// With no time, until it is woken. A time stands for a wake that a core which is further on has already sent.
  virtual void sleep(Process& /*thread*/, Cycles /*until*/) {
    throw Error("a thread waits for another core, but the machine has only one.");
  }
  /// The core is about to take up this thread. True if that is a switch between threads, whatever their spaces.
  virtual bool take_up(Process& /*thread*/) { return false; }
  /// Whether a core that has no work while the disk is busy is waiting for the disk, and not merely idle.
  virtual bool is_held_up_by_disk() const { return true; }

  virtual void on_timer() {}
  virtual Cycles deadline() const { return Cycles::never(); }
  /// Last of all before the kernel is left.
  virtual void leave(bool /*has_switched*/) {}
  /// When every process has ended.
  virtual void shut_down() {}
};

}  // namespace mmusim::detail
