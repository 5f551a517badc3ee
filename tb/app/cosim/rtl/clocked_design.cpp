#include <cosim/rtl/clocked_design.h>

namespace mmusim::cosim {

ClockedDesign::ClockedDesign(RtlModel model, WaveRequest wave, u64 seed)
    : model_(std::move(model)), design_(model_.make(seed)), clock_(pin("clk_i")) {
  if (!wave.path.empty()) wave_ = std::make_unique<Waveform>(*design_, std::move(wave));
}

void ClockedDesign::keep_wave() {
  if (const std::unique_ptr<Waveform> wave = std::move(wave_)) wave->keep();
}

Pin ClockedDesign::pin(const std::string& name) const {
  const auto port = model_.ports.find(name);
  return {design_->signal(name.c_str()), port != model_.ports.end() ? port->second.width : 64};
}

std::string ClockedDesign::code_coverage() const {
  const host::ScratchFolder folder;
  const std::string path = folder / "coverage.dat";
  design_->write_coverage(path.c_str());
  return host::read_file(path);
}

void ClockedDesign::reset() {
  design_->check_assertions(false);
  const Pin out_of_reset = pin("rst_ni");
  out_of_reset.drive(true);
  design_->evaluate();  // So that an asynchronous reset sees an edge.
  out_of_reset.drive(false);
  for (int held = 0; held < 4; ++held) {
    settle();
    tick();
  }
  out_of_reset.drive(true);
  design_->check_assertions(true);
}

void ClockedDesign::raise_clock() {
  constexpr u64 nanoseconds = 10;
  const bool dumps = wave_ && wave_->covers(cycle_);
  if (dumps) wave_->dump(cycle_ * nanoseconds);
  clock_.drive(true);
  design_->evaluate();
  if (dumps) wave_->dump(cycle_ * nanoseconds + nanoseconds / 2);
}

}  // namespace mmusim::cosim
