// The program's entry. SystemC wants to be entered through sc_main.
#include <cli/program.h>

#include <cstdlib>
#include <systemc>

int sc_main(int count, char** words) { return mmusim::cli::run_program(count, words); }

int main(int count, char** words) {
  setenv("SYSTEMC_DISABLE_COPYRIGHT_MESSAGE", "1", 1);
  return sc_core::sc_elab_and_sim(count, words);
}
