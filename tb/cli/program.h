// The command line as a whole.
#pragma once

namespace mmusim::cli {

/// Returns the exit status.
int run_program(int count, char** words);

}  // namespace mmusim::cli
