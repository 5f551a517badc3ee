// Keeps an output from taking the place of something that the user would miss.
#pragma once

#include <cli/commands.h>
#include <cli/output_kinds.h>

namespace mmusim::cli {

/// Adds --force, unless the command has it already.
void declare_force(CLI::App& parser);

/// Throws an InputError if `path` is another output or one of `inputs`. Unless forced, it also does if the file holds
/// anything but an output of this kind, or may be read by the program after `--`.
void claim_output(const std::string& path, const OutputKind& kind, const std::vector<std::string>& inputs);
/// For an .mmt file that keeps the one that it replaces, whose new name is claimed too.
void claim_recording(const std::string& path, const std::vector<std::string>& inputs);

/// Unless an output has taken its place.
bool standard_output_is_free();

}  // namespace mmusim::cli
