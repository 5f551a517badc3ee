/* The test of testbench.sv, as a simulator in software would tell it to the library. With +bug, its TLB ignores the
 * fence. */
#include <mmusim/check/mmusim_check.h>

#include <stdio.h>
#include <string.h>

static const mmusim_word satp = 0x8000000000000001; /* Sv39, with its root at 0x1000. */

static void load(mmusim_checker* checker, mmusim_word address, mmusim_word physical) {
  const int status = mmusim_check_hit(checker, 0, address, MMUSIM_CHECK_USER, satp, 0, physical, MMUSIM_CHECK_UNTOLD);
  if (status != MMUSIM_CHECK_FINE) puts(mmusim_check_message(checker));
}

int main(int count, char** words) {
  const int has_bug = count > 1 && strcmp(words[1], "+bug") == 0;
  mmusim_checker* const checker = mmusim_check_open(MMUSIM_CHECK_AD_FAULTS, 56);
  if (checker == NULL) return 2;

  mmusim_check_store(checker, 0x1000, 0x801);      /* To the table at 0x2000. */
  mmusim_check_store(checker, 0x2000, 0xc01);      /* To the table at 0x3000. */
  mmusim_check_store(checker, 0x3028, 0x200000df); /* The page at 0x5000 lies at 0x80000000. */
  load(checker, 0x5123, 0x80000123);
  mmusim_check_store(checker, 0x3028, 0x240000df); /* It moves to 0x90000000. */
  load(checker, 0x5456, 0x80000456);
  mmusim_check_fence(checker, 0, MMUSIM_CHECK_BY_ADDRESS, 0x5000, 0, 0);
  load(checker, 0x5789, has_bug ? 0x80000789 : 0x90000789);

  fputs(mmusim_check_summary(checker), stdout);
  const int has_failed = mmusim_check_mismatches(checker) != 0;
  mmusim_check_close(checker);
  return has_failed;
}
