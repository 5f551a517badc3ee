#include <record/qemu_release.h>

#include <host/process.h>

#include <mmusim/base/error.h>
#include <mmusim/base/text.h>
#include <mmusim/base/units.h>

#include <fmt/format.h>

namespace mmusim::record {
namespace {

using ReleaseNumber = std::pair<u64, u64>;

/// From a line such as "qemu-riscv64 version 8.2.2 (Debian 1:8.2.2+ds-0ubuntu1)".
ReleaseNumber release_number_of(const std::string& name) {
  const std::string line = host::run({name, "-version"}).output;
  const host::Words words = split(line, " .\n");
  for (std::size_t index = 0; index + 2 < words.size(); ++index) {
    const std::optional<u64> first = parse_digits(words[index + 1], 10);
    const std::optional<u64> second = parse_digits(words[index + 2], 10);
    if (words[index] == "version" && first && second) return {*first, *second};
  }
  throw Error(fmt::format("'{} -version' gave {}, which names no release. Install the qemu-user package.", name,
                          quote(trim(line))));
}

void require_plugins(const std::string& name) {
  if (host::run({name, "-h"}).output.find("\n-plugin") != std::string::npos) return;
  throw Error(fmt::format(
      "{} takes no plugins, and a recording needs one. The qemu-user of Debian 13 and of Ubuntu 24.04 "
      "is built without. Build QEMU with '--enable-plugins --target-list={}-linux-user', and put its {} first on "
      "the path. docs/recording.md has the steps.",
      quote(host::find_program(name).value()), split(name, "-").back(), name));
}

unsigned oldest_interface_of(ReleaseNumber release) {
  if (release >= ReleaseNumber{11, 1}) return 7;
  return release >= ReleaseNumber{9, 0} ? 2 : 1;
}

}  // namespace

QemuRelease examine_qemu(const std::string& name) {
  host::require_program(name, "qemu-user");
  const ReleaseNumber release = release_number_of(name);
  require_plugins(name);
  return {oldest_interface_of(release), release >= ReleaseNumber{8, 1}, release >= ReleaseNumber{8, 2}};
}

}  // namespace mmusim::record
