// Verilator's own library, set so that a design can neither write to standard output nor end the program.
#include <cerrno>
#include <cstdio>
#include <cstring>
#include <stdexcept>
#include <string>

bool mmusim_design_is_silent = false;

#define VL_PRINTF(...) (mmusim_design_is_silent ? 0 : std::fprintf(stderr, __VA_ARGS__))
#define VL_USER_FATAL
#define VL_USER_FINISH
#define VL_USER_STOP

#include <verilated.cpp>
#include <verilated_dpi.cpp>
#include <verilated_threads.cpp>
#if VM_COVERAGE
#include <verilated_cov.cpp>
#endif

#if VM_TRACE_FST
// The FST library ignores a write that fails, and crashes when it maps the short file. It flushes each file before it
// maps it, so that is where to stop.
static int flush_or_throw(std::FILE* file) {
  if (std::fflush(file) != 0 || std::ferror(file) != 0) throw std::runtime_error(std::strerror(errno));
  return 0;
}
#define fflush(file) flush_or_throw(file)
#define fclose(file) (flush_or_throw(file), std::fclose(file))
#include <verilated_fst_c.cpp>
#elif VM_TRACE
#include <verilated_vcd_c.cpp>
#endif

void vl_fatal(const char* filename, int linenum, const char* /*hier*/, const char* msg) {
  throw std::runtime_error(std::string(filename) + ":" + std::to_string(linenum) + ": " + msg);
}
void vl_stop(const char* filename, int linenum, const char* hier) {
  vl_fatal(filename, linenum, hier, "an assertion failed, or $stop was called");
}
void vl_finish(const char* filename, int linenum, const char* hier) {
  vl_fatal(filename, linenum, hier, "$finish was called");
}
