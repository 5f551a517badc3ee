// Ctrl-C: the first ends the traces, so that the command gives its results so far. A later one ends the command.
#pragma once

#include <mmusim/platform/json.h>
#include <mmusim/trace/interruption.h>

namespace mmusim::cli {

Interruption& interruption();
/// Until this is called, Ctrl-C ends the command at once.
void catch_interrupts();
/// The same, and SIGTERM and SIGHUP then act as Ctrl-C does, but leave the command only ten seconds.
void catch_terminations();
/// If Ctrl-C has come, ends this process by that signal, so that a shell's loop stops too.
void end_if_interrupted();

/// Sets the `partial` key of an untimed result, as `simulate` does for a run.
void mark_if_partial(Json& result);

}  // namespace mmusim::cli
