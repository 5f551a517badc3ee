// The library mmusim-check by DPI-C, and the one checker that all the monitors of a simulation share.
// mmusim_check.h describes each function.
package mmusim_check_pkg;
  typedef longint unsigned word_t;

  localparam int MISMATCH = 1, ERROR = 3, UNTOLD = -1;

  import "DPI-C" function chandle mmusim_check_open(int unsigned features, int unsigned physical_bits);
  import "DPI-C" function int mmusim_check_waive(chandle handle, string rule);
  import "DPI-C" function int mmusim_check_read_waivers(chandle handle, string path);

  import "DPI-C" function int mmusim_check_request(
      chandle handle, int unsigned hart, word_t id, word_t address, int unsigned flags, word_t satp, word_t hgatp);
  import "DPI-C" function int mmusim_check_answer(
      chandle handle, int unsigned hart, word_t id, word_t physical, int memory_type);
  import "DPI-C" function int mmusim_check_fault(
      chandle handle, int unsigned hart, word_t id, int cause, word_t guest_physical);
  import "DPI-C" function int mmusim_check_abort(chandle handle, int unsigned hart, word_t id);
  import "DPI-C" function int mmusim_check_hit(
      chandle handle, int unsigned hart, word_t address, int unsigned flags, word_t satp, word_t hgatp, word_t physical,
      int memory_type);

  import "DPI-C" function int mmusim_check_fence(
      chandle handle, int unsigned hart, int unsigned flags, word_t address, int unsigned id, word_t hgatp);
  import "DPI-C" function int mmusim_check_pmp(
      chandle handle, int unsigned hart, int unsigned index, int unsigned flags, word_t address);
  import "DPI-C" function int mmusim_check_restart(chandle handle, int unsigned hart);

  import "DPI-C" function int mmusim_check_read(
      chandle handle, int unsigned hart, word_t address, word_t value, int has_failed);
  import "DPI-C" function int mmusim_check_write(chandle handle, int unsigned hart, word_t address, word_t value);
  import "DPI-C" function int mmusim_check_store(chandle handle, word_t address, word_t value);
  import "DPI-C" function int mmusim_check_line(chandle handle, string line);

  import "DPI-C" function string mmusim_check_message(chandle handle);
  import "DPI-C" function string mmusim_check_summary(chandle handle);
  import "DPI-C" function word_t mmusim_check_compared(chandle handle);
  import "DPI-C" function word_t mmusim_check_mismatches(chandle handle);

  // The first monitor to start opens it.
  chandle shared_checker;
  // The answers that the monitors have not needed to tell it of.
  word_t repeats = 0;
endpackage
