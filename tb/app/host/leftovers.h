// Removes temporary files and folders when a signal ends the process, since no destructor runs then.
#pragma once

#include <string>

namespace mmusim::host {

/// Adds a file or folder to those that are removed, or takes it off. This also catches each signal that would still end
/// the process at once.
void remove_at_signal(const std::string& path, bool is_wanted);

/// Removes them, and ends the process as that signal does. A signal handler may call it.
[[noreturn]] void end_by_signal(int number);

}  // namespace mmusim::host
