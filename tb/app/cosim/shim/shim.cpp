// Compiled with each Verilated design, whose class is always Vdesign, to offer it as a VerilatedDesign.
#include "rtl_api.h"

#include <Vdesign.h>

#if VM_TRACE_FST
#include <verilated_fst_c.h>
using WaveFile = VerilatedFstC;
#elif VM_TRACE
#include <verilated_vcd_c.h>
using WaveFile = VerilatedVcdC;
#endif

#include <cerrno>
#include <cstring>
#include <stdexcept>

extern bool mmusim_design_is_silent;

namespace mmusim::cosim {
namespace {

// A pair of overloads for each port, of which the first exists only if the design has it.
#define MMUSIM_FINDER(name)                                                                     \
  template <class Model>                                                                        \
  auto find_##name(Model& model, int)->decltype(void(&model.name), VerilatedDesign::Signal{}) { \
    return {&model.name, sizeof model.name};                                                    \
  }                                                                                             \
  template <class Model>                                                                        \
  VerilatedDesign::Signal find_##name(Model&, long) {                                           \
    return {};                                                                                  \
  }
MMUSIM_RTL_PORTS(MMUSIM_FINDER)

struct Context : VerilatedContext {
  Context() {
    threads(1);
    traceEverOn(true);
  }
};

class Shim final : public VerilatedDesign {
 public:
  Signal signal(const char* wanted) override {
#define MMUSIM_ENTRY(name) {#name, find_##name(model_, 0)},
    for (const auto& [name, found] :
         std::initializer_list<std::pair<const char*, Signal>>{MMUSIM_RTL_PORTS(MMUSIM_ENTRY)}) {
      if (std::strcmp(name, wanted) == 0) return found;
    }
    return {};
  }

  // Each core has a design of its own, and Verilator finds a design's context through the thread.
  ~Shim() override { Verilated::threadContextp(&context_); }
  void evaluate() override {
    Verilated::threadContextp(&context_);
    model_.eval();
  }
  void silence() override { mmusim_design_is_silent = true; }

#if VM_TRACE
  void open_wave(const char* path) override {
    wave_ = new WaveFile;
    model_.trace(wave_, 99);
    wave_->set_time_unit("1ns");
    wave_->set_time_resolution("1ns");
    wave_->open(path);
    if (!wave_->isOpen()) throw std::runtime_error(std::strerror(errno));
  }
  void dump(std::uint64_t time) override { wave_->dump(time); }
  void close_wave() override {
    wave_->close();
    delete wave_;
  }
#else
  void open_wave(const char* /*path*/) override {}
  void dump(std::uint64_t /*time*/) override {}
  void close_wave() override {}
#endif

 private:
  Context context_;
  Vdesign model_{&context_};
#if VM_TRACE
  WaveFile* wave_ = nullptr;  ///< Unless it is closed it is never destroyed, since its destructor writes and can throw.
#endif
};

}  // namespace
}  // namespace mmusim::cosim

mmusim::cosim::VerilatedDesign* mmusim_make_verilated_design() { return new mmusim::cosim::Shim; }
