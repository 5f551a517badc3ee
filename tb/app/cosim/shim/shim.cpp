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

#if VM_COVERAGE
#include <verilated_cov.h>
#endif

#include <cerrno>
#include <cstring>
#include <stdexcept>

// In Debian 12's Verilator, the functions for the top of a wide constant write past its end. The design's own files
// follow this one, and so use these.
#if VERILATOR_VERSION_INTEGER < 5020000
static WDataOutP mmusim_set_top(int bits, int lowest_bit, WDataOutP words, std::initializer_list<EData> from_top) {
  int index = VL_WORDS_I(lowest_bit);
  for (auto word = std::rbegin(from_top); word != std::rend(from_top); ++word) words[index++] = *word;
  while (index < VL_WORDS_I(bits)) words[index++] = 0;
  return words + VL_WORDS_I(lowest_bit);
}
#define VL_CONSTHI_W_1X(bits, lowest_bit, words, ...) mmusim_set_top(bits, lowest_bit, words, {__VA_ARGS__})
#define VL_CONSTHI_W_2X VL_CONSTHI_W_1X
#define VL_CONSTHI_W_3X VL_CONSTHI_W_1X
#define VL_CONSTHI_W_4X VL_CONSTHI_W_1X
#define VL_CONSTHI_W_5X VL_CONSTHI_W_1X
#define VL_CONSTHI_W_6X VL_CONSTHI_W_1X
#define VL_CONSTHI_W_7X VL_CONSTHI_W_1X
#define VL_CONSTHI_W_8X VL_CONSTHI_W_1X
#endif

extern bool mmusim_design_is_silent;

namespace mmusim::cosim {
namespace {

struct Context : VerilatedContext {
  explicit Context(std::uint64_t seed) {
    constexpr int at_random = 2;
    threads(1);
    traceEverOn(true);
    randReset(at_random);
    // With zero, Verilator would choose a seed of its own.
    randSeed(static_cast<int>(1 + seed % 0x7ffffffe));
  }
};

// ports.inc has a line for each of the design's ports, as in MMUSIM_IN(clk_i).
class Shim final : public VerilatedDesign {
 public:
  explicit Shim(std::uint64_t seed) : context_(seed) {
#define MMUSIM_IN(name) std::memset(&model_.name, 0, sizeof model_.name);
#define MMUSIM_OUT(name)
#include "ports.inc"
#undef MMUSIM_IN
#undef MMUSIM_OUT
  }

  Signal signal(const char* wanted) override {
#define MMUSIM_IN(name) \
  if (std::strcmp(#name, wanted) == 0) return {&model_.name, sizeof model_.name};
#define MMUSIM_OUT(name) MMUSIM_IN(name)
#include "ports.inc"
    return {};
  }

  void check_assertions(bool checks) override { context_.assertOn(checks); }
#if VM_COVERAGE
  void write_coverage(const char* path) override { context_.coveragep()->write(path); }
#else
  void write_coverage(const char* /*path*/) override {}
#endif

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

mmusim::cosim::VerilatedDesign* mmusim_make_verilated_design(std::uint64_t seed) {
  return new mmusim::cosim::Shim(seed);
}
