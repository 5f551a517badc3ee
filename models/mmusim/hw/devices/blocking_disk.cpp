#include <mmusim/hw/devices/blocking_disk.h>
#include <mmusim/regs/register_map.h>

namespace mmusim {

BlockingDisk::BlockingDisk(const sc_core::sc_module_name& name, const std::string& section, ModuleContext context)
    : sc_module(name),
      registers("registers", context.clock),
      reads_(context.stats.counter(section + ".pages_read")),
      writes_(context.stats.counter(section + ".pages_written")),
      busy_(context.stats.counter(section + ".cycles")) {
  staged_.declare_in(registers);
  registers.declare(DiskRegister::command, nullptr, [this](u64 command) { return execute(command); });
}

bool BlockingDisk::execute(u64 command) {
  const std::vector<PhysicalAddress> segments = std::exchange(staged_.segments, {});
  if (!detail::is_disk_command(command) || staged_.segment_bytes > bit(30)) return false;
  const bool is_write = writes(static_cast<DiskCommand>(command));
  Timeline& time = registers.access_timeline();
  std::vector<u8> page(staged_.segment_bytes);
  for (const PhysicalAddress segment : segments) {
    if (!is_write) contents_.read(staged_.offset, page);
    if (!dma.send(is_write ? Transfer::read(segment, page) : Transfer::write(segment, page), time)) return false;
    if (is_write) contents_.write(staged_.offset, page);
    const Cycles work = work_on(is_write, staged_.offset, staged_.segment_bytes, time);
    time.pass(work);
    staged_.offset += staged_.segment_bytes;
    ++(is_write ? writes_ : reads_);
    busy_ += work.value;
  }
  return true;
}

}  // namespace mmusim
