// The CPU as the OS uses it: time spent, the kernel's own references, and loads and stores on the bus.
#pragma once

#include <mmusim/os/memory/layout.h>
#include <mmusim/regs/initiator.h>

namespace mmusim {

enum class KernelRoutine : u8 { trap, fault, interrupt, context_switch, system_call, daemon };

class Processor {
 public:
  /// Makes `time` the OS's time for the length of a scope, and charges it to `cause`.
  class Scope {
   public:
    Scope(Processor& processor, Timeline& time, Cause cause);
    Scope(Processor& processor, Cause cause) : Scope(processor, *processor.time_, cause) {}
    Scope(const Scope&) = delete;
    Scope& operator=(const Scope&) = delete;
    ~Scope();

   private:
    Processor& processor_;
    Timeline* outer_time_;
    Cause outer_cause_;
  };

  Processor(Initiator& bus, Initiator& core, const OsConfig& config, const MemoryLayout& layout, EventHub& events)
      : ports_{{&bus, &core}}, config_(config), layout_(layout), events_(events) {}

  /// The next core's sockets.
  void add_core(Initiator& bus, Initiator& core) { ports_.push_back({&bus, &core}); }
  CoreId core() const { return core_; }
  /// Returns the core that the OS was on.
  CoreId move_to(CoreId core) { return std::exchange(core_, core); }

  Timeline& time() const { return *time_; }
  Cycles now() const { return time_->now(); }
  void spend(Cycles cycles) { time_->pass(cycles); }
  /// Spends the routine's cycles, and makes its references through the TLB.
  void run(KernelRoutine routine);
  /// Charges the current scope's time, since its last inner scope, to another cause.
  void reclassify(Cause cause) { cause_ = cause; }

  /// A virtual access by the kernel. Returns what a load read.
  u64 reference(AccessKind kind, VirtualAddress address, unsigned bytes = sizeof(u64));
  /// The socket through which those go.
  Initiator& references() { return *ports_[raw(core_)].core; }
  /// `handler` deals with a fault of such an access, which is then tried again.
  void on_kernel_fault(std::function<void()> handler) { kernel_fault_ = std::move(handler); }

  template <class Make>
  void report(Make&& make) const {
    time_->report(events_, make);
  }
  Interval since(Cycles start) const { return {Track::os, start, now()}; }

  // Physical addresses. A bus error throws an Error.
  u64 load(PhysicalAddress address, unsigned bytes = sizeof(u64));
  void store(PhysicalAddress address, u64 word, unsigned bytes = sizeof(u64));
  void read(PhysicalAddress address, Span<u8> into) { move(tlm::TLM_READ_COMMAND, address, into); }
  void write(PhysicalAddress address, Span<u8> from) { move(tlm::TLM_WRITE_COMMAND, address, from); }
  void zero(PhysicalAddress address, u64 bytes);
  void copy(PhysicalAddress from, PhysicalAddress to, u64 bytes);

 private:
  void move(tlm::tlm_command command, PhysicalAddress address, Span<u8> bytes);

  struct Ports {
    Initiator* bus;
    Initiator* core;
  };

  std::vector<Ports> ports_;
  CoreId core_{};
  const OsConfig& config_;
  const MemoryLayout& layout_;
  EventHub& events_;
  std::function<void()> kernel_fault_;
  Timeline* time_ = nullptr;
  Cause cause_ = Cause::system;
  std::vector<u8> zeros_ = std::vector<u8>(bit(16));
};

namespace detail {

/// A `Processor::Scope` whose work takes no time, if `is_untimed`.
class UntimedScope {
 public:
  UntimedScope(Processor& processor, Cause cause, bool is_untimed = true)
      : frozen_(processor.time().frozen()), scope_(processor, is_untimed ? frozen_ : processor.time(), cause) {}

 private:
  mutable Timeline frozen_;
  Processor::Scope scope_;
};

}  // namespace detail

/// One device's registers.
template <class Register>
class DeviceWindow {
 public:
  DeviceWindow(Processor& processor, PhysicalAddress base) : processor_(processor), base_(base) {}

  u64 read(Register offset) { return processor_.load(base_ + raw(offset)); }
  void write(Register offset, u64 value) { processor_.store(base_ + raw(offset), value); }

 private:
  Processor& processor_;
  PhysicalAddress base_;
};

}  // namespace mmusim
