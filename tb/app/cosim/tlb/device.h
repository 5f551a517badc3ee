// Drives a Verilated TLB's pins. The clock runs only while there is something to do.
#pragma once

#include <cosim/rtl/clocked_design.h>
#include <cosim/tlb/habits.h>
#include <cosim/tlb/operation.h>
#include <cosim/tlb/parameters.h>

// The ports that a TLB may have besides its clock, reset and busy_o, as X(name). docs/rtl.md describes them.
// clang-format off
#define MMUSIM_TLB_PORTS(X) \
  X(lookup_i) X(probe_i) X(lookup_vpn_i) X(lookup_asid_i) X(lookup_done_o) \
  X(hit_o) X(hit_index_o) X(hit_ppn_o) X(hit_flags_o) X(hit_size_o) \
  X(write_i) X(update_i) X(fill_i) X(fill_ready_o) X(victim_o) \
  X(entry_valid_i) X(entry_vpn_i) X(entry_asid_i) X(entry_ppn_i) X(entry_flags_i) X(entry_size_i) \
  X(index_i) X(read_valid_o) X(read_vpn_o) X(read_asid_o) X(read_ppn_o) X(read_flags_o) X(read_size_o) \
  X(flush_i) X(flush_ready_o) X(flush_by_vpn_i) X(flush_by_asid_i) X(flush_vpn_i) X(flush_asid_i) \
  X(set_wired_i) X(wired_i) X(seed_i)
// clang-format on

namespace mmusim::cosim {

struct TlbPins {
  const ClockedDesign& design;
  MMUSIM_PIN(busy_o)
  MMUSIM_TLB_PORTS(MMUSIM_PIN)

  bool can_wire() const { return set_wired_i.exists(); }
  bool can_write() const { return write_i.exists(); }
  bool can_read() const { return read_valid_o.exists(); }
  bool can_probe() const { return probe_i.exists(); }
  bool can_update() const { return update_i.exists(); }
  bool has_back_pressure() const { return fill_ready_o.exists() || flush_ready_o.exists(); }
};

class TlbDevice {
 public:
  /// Resets the design.
  TlbDevice(const RtlModel& model, const TlbParameters& parameters, TlbHabits habits, WaveRequest wave, u64 seed);

  /// Throws a std::runtime_error if the design stops or never answers.
  Answer perform(const Operation& operation);

  const TlbPins& pins() const { return pins_; }
  const TlbParameters& parameters() const { return parameters_; }
  const TlbHabits& habits() const { return habits_; }
  u64 cycle() const { return design_.cycle(); }
  ClockedDesign& design() { return design_; }

  bool takes_pages_of(PageSize size) const { return (parameters_.sizes & bit(size.shift() - base_shift())) != 0; }
  bool has_huge_pages() const { return parameters_.sizes != 1; }

 private:
  struct Strobes {
    Search search = Search::none;
    Store store = Store::none;
    bool flush = false;
    bool set_wired = false;
  };

  void await_idle();
  void present(const Operation& operation);
  void present_entry(const Operation& operation) const;
  void set_strobes(Strobes strobes);
  void complete(const Operation& operation, Answer& answer);
  void sample_hit(const Operation& operation, Answer& answer) const;
  std::optional<Translation> sample_read() const;
  void sample_translation(Translation& into, VirtualAddress address, const Pin& ppn, const Pin& flags,
                          const Pin& size) const;

  unsigned base_shift() const { return parameters_.page_size.shift(); }
  u64 vpn_of(VirtualAddress address) const { return address.value >> base_shift() & low_bits(parameters_.vpn_bits); }

  ClockedDesign design_;
  TlbPins pins_{design_};
  TlbParameters parameters_;
  TlbHabits habits_;
  Strobes strobes_;  ///< As the pins have them.
};

}  // namespace mmusim::cosim
