// Introduces the tool to Valgrind.
#include "recorder.h"

#include <pub_tool_libcprint.h>
#include <pub_tool_options.h>

/// Valgrind's optimiser runs before a tool sees a block, and keeps what a program computes, not what it touches.
static void translate_literally(void) {
  VexControl* const control = &VG_(clo_vex_control);
  // It would drop a load whose value is overwritten, or is ANDed with a known zero.
  control->iropt_level = 0;
  // It would join the two tests of an `a && b`, and so fetch instructions that the program skips.
  control->guest_chase = False;
  // A handler may mend a fault and return, as a collector's write barrier does, and must find every register exact.
  control->iropt_register_updates_default = VexRegUpdAllregsAtEachInsn;
}

/// The linker puts this in place of Valgrind's reader of line numbers, which fails on some DWARF 5. mmusim reads its
/// own.
// NOLINTNEXTLINE(bugprone-reserved-identifier, readability-identifier-naming)
void __wrap_vgModuleLocal_read_debuginfo_dwarf3(void) {}

static void start(void) {
  open_channel();
  make_room_for_heap();
  send_start();
}

static void print_usage(void) {
  VG_(printf)("    --channel=N    the socket to mmusim\n");
  VG_(printf)("    --dependences  also send each instruction's registers\n");
  VG_(printf)("    --allocations  also send each call of malloc and its kin\n");
}

static void introduce(void) {
  VG_(details_name)("mmusim");
  VG_(details_version)(NULL);
  VG_(details_description)("a recorder of memory references");
  VG_(details_copyright_author)("Part of mmusim.");
  VG_(details_bug_reports_to)("mmusim's developers");
  VG_(details_avg_translation_sizeB)(500);
  VG_(basic_tool_funcs)(start, instrument, send_exit);
  VG_(needs_command_line_options)(take_option, print_usage, print_usage);
  translate_literally();
  follow_system_calls();
  follow_kernel_touches();
  follow_mappings();
  follow_threads();
  follow_processes();
}

VG_DETERMINE_INTERFACE_VERSION(introduce)
