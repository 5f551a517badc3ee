#include <mmusim/hw/cpu/in_order.h>
#include <mmusim/hw/cpu/out_of_order/core.h>
#include <mmusim/hw/cpu/timing_models.h>
#include <mmusim/hw/cpu/translation_window.h>

namespace mmusim {

std::unique_ptr<TimingModel> make_timing_model(Cpu& cpu) {
  const bool is_out_of_order = cpu.config().model == CpuModel::out_of_order;
  if (auto* const timed = dynamic_cast<detail::TimedMemory*>(cpu.timed_memory.get_interface())) {
    if (is_out_of_order) return std::make_unique<detail::OutOfOrderCore>(cpu, *timed);
    return std::make_unique<detail::TranslationWindow>(cpu, *timed);
  }
  if (is_out_of_order)
    throw InputError("CpuConfig: an out-of-order core needs the timed memory that a Machine gives it.");
  return std::make_unique<detail::InOrder>(cpu);
}

}  // namespace mmusim
