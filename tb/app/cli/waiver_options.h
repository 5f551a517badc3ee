// --keep-going, --waive and --waivers: what a command does about a broken rule.
#pragma once

#include <cli/options.h>

#include <mmusim/check/findings.h>

namespace mmusim::cli {

struct WaiverOptions {
  static inline const std::vector<std::string> names{"--keep-going", "--waive", "--waivers"};

  bool keeps_going = false;
  std::vector<std::string> rules;
  std::vector<std::string> files;

  void declare(CLI::App& parser);
  /// Throws an InputError.
  check::Waivers read() const;
};

/// From the `waivers` of a result, each of which has a `rule` and a `count`.
void warn_of_unused_waivers(const Json& waivers, Json& warnings);
/// A line for each waiver that was used.
std::string summarise_waivers(const Json& waivers);

}  // namespace mmusim::cli
