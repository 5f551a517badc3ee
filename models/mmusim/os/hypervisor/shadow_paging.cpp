// Hardware walks one stage, through shadow tables. The hypervisor walks both in software at each fault, and sees
// each change that the guest makes to its tables.
#include <mmusim/os/hypervisor/shadow_tables.h>
#include <mmusim/paging/walking.h>

namespace mmusim::detail {
namespace {

class ShadowPaging final : public GuestPaging, private PagingParts {
 public:
  explicit ShadowPaging(const PagingParts& parts)
      : PagingParts(parts),
        format_(*host.guest_format),
        shadows_(parts),
        huge_fills_(host.stats.counter("guest_huge_fills")),
        splinters_(host.stats.counter("splinters")) {}

  void install() override {}
  std::optional<ExitReason> exit_on_fault() override { return ExitReason::page_fault; }

  bool resolve_fault(GuestRegisters& registers) override {
    const Walk question = walk_for(host.drivers.mmu.read_fault().access, registers);
    host.processor.spend(host.os.costs.fault);
    for (;;) {
      std::vector<ShadowTables::Source> sources;
      Walk walk = question;
      finish_nested_walk(format_, walk, {host.format.get(), memory.root(guest)}, [&](const Walk& at, u64& word) {
        word = perform(at, sources);
        return true;
      });
      if (walk.stage == 2) {
        memory.back(guest, walk.guest_physical, AccessKind::load);
        continue;
      }
      registers.fault_status = FaultStatus{walk.fault, question.access.kind, question.access.privilege}.encode();
      if (walk.fault == Fault::none) fill(walk, sources);
      // An external MMU that faults again has kept the entry as it was.
      const VirtualAddress address = question.access.address;
      if (host.guest_os.tlb.may_hold_faults && std::exchange(last_fault_, address) == address)
        host.mmu_registers.write(MmuRegister::command, raw(TlbCommand::invalidate_all));
      return walk.fault == Fault::none;
    }
  }

  void on_host_change(PhysicalAddress guest_physical) override { shadows_.on_host_change(guest_physical); }

  std::optional<ExitReason> exit_on_write(MmuRegister offset) const override {
    if (offset == MmuRegister::command) return ExitReason::fence;
    return is_root(offset) ? std::optional(ExitReason::table_switch) : std::nullopt;
  }

  /// Hardware must leave A and D to the hypervisor, which sets them in the guest's table and in the host's.
  u64 real_value(MmuRegister offset, u64 written) override {
    if (offset == MmuRegister::control) return written | MmuControl::usage_faults;
    return is_root(offset) ? shadows_.shadow_of(PhysicalAddress{written}).value : written;
  }

  void on_activation(PhysicalAddress root, Asid asid) override { shadows_.set_asid(root, asid); }

  bool is_write_protected(PhysicalAddress guest_physical) const override { return shadows_.is_table(guest_physical); }
  void before_table_write(PhysicalAddress guest_physical, u64 bytes) override {
    shadows_.on_table_write(guest_physical, bytes);
  }

 private:
  static bool is_root(MmuRegister offset) { return offset == MmuRegister::root || offset == MmuRegister::kernel_root; }

  /// The walk that the guest expects of its hardware, begun.
  Walk walk_for(const Access& access, const GuestRegisters& registers) const {
    const u64 kernel_start = registers[MmuRegister::kernel_start];
    const u64 control = registers[MmuRegister::control];
    Walk walk;
    walk.access = access;
    walk.root.system = kernel_start != 0 && access.address.value >= kernel_start;
    walk.root.address = PhysicalAddress{registers[walk.root.system ? MmuRegister::kernel_root : MmuRegister::root]};
    walk.rights = Rights(access, {(control & MmuControl::sum) != 0, (control & MmuControl::mxr) != 0,
                                  format_.geometry().traits.supervisor_reaches_user});
    walk.needs = usage_for(access.kind);
    walk.may_update = (control & MmuControl::usage_faults) == 0;
    format_.begin(walk);
    return walk;
  }

  /// A hypervisor has its own map of a guest's memory at hand, so only the guest's entries take time.
  u64 perform(const Walk& walk, std::vector<ShadowTables::Source>& sources) {
    Processor& processor = host.processor;
    std::optional<UntimedScope> untimed;
    if (walk.stage == 2) untimed.emplace(processor, Cause::hypervisor);
    if (walk.step.kind == Step::Kind::update) {
      processor.store(walk.step.address, walk.step.desired, walk.step.bytes);
      return walk.step.expected;
    }
    const Cycles start = processor.now();
    const u64 word = processor.load(walk.step.address, walk.step.bytes);
    processor.report([&] { return event::TableRead{processor.since(start), format_, walk, word, std::nullopt}; });
    if (walk.stage == 1) sources.push_back(source_at(walk.guest_physical, walk.access, span_at(walk.cursor.level)));
    return word;
  }

  PageSize span_at(unsigned level) const {
    const Geometry& geometry = format_.geometry();
    return level < geometry.table_spans.size() ? geometry.table_spans[level] : geometry.page_size;
  }
  static ShadowTables::Source source_at(PhysicalAddress entry, const Access& access, PageSize span) {
    return {entry, span.base(access.address), span};
  }

  void fill(const Walk& walk, std::vector<ShadowTables::Source>& sources) {
    const Translation& leaf = walk.leaf;
    const PageSize guests_size = leaf.splinter_of != 0 ? PageSize::from_shift(leaf.splinter_of) : leaf.size;
    sources.back() = source_at(sources.back().entry, walk.access, guests_size);  // One entry of a run stands for all.
    huge_fills_ += guests_size != format_.geometry().page_size ? 1 : 0;
    splinters_ += leaf.splinter_of != 0 ? 1 : 0;
    shadows_.fill(walk.root.address, leaf, sources, walk.host_page_size.base(walk.guest_physical));
  }

  const TableFormat& format_;
  ShadowTables shadows_;
  std::optional<VirtualAddress> last_fault_;
  u64& huge_fills_;
  u64& splinters_;
};

}  // namespace

std::unique_ptr<GuestPaging> make_shadow_paging(const PagingParts& parts) {
  return std::make_unique<ShadowPaging>(parts);
}

}  // namespace mmusim::detail
