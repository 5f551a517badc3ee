// Chooses what runs a program that is to be recorded: Valgrind, or QEMU for another instruction set.
#pragma once

#include <host/process.h>
#include <record/extras.h>

namespace mmusim::record {

struct Launcher {
  host::Words words;
  bool gives_dependences = false;
  std::string name;
  std::string requirement;  ///< What to tell the user if the program never starts.
};

/// `channel` is the descriptor of the recorder's socket. Throws if anything that is needed is missing.
Launcher launcher_for(const host::Words& program, int channel, Extras extras);

}  // namespace mmusim::record
