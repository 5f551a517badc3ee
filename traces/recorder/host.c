// What the code that both recorders share asks of the host.
#include "core.h"
#include "meetings.h"

long call_host(long number, uint64_t first, uint64_t second, uint64_t third) {
  const SysRes result = VG_(do_syscall)((UWord)number, first, second, third, 0, 0, 0, 0, 0);
  return sr_isError(result) ? -1 : (long)sr_Res(result);
}

// NOLINTNEXTLINE(performance-no-int-to-ptr): the program's memory is ours.
uint32_t word_at(uint64_t address) { return *(const uint32_t*)address; }
