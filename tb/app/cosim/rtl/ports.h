// The ports of a Verilated design: which it has, which it must have, and what goes untested without the others.
#pragma once

#include <mmusim/base/types.h>

#include <map>
#include <string>
#include <vector>

namespace mmusim::cosim {

struct Port {
  unsigned width = 0;
  bool is_output = false;
};
using Ports = std::map<std::string, Port>;

/// From the header that Verilator wrote.
Ports read_ports(const std::string& header);

/// What one kind of unit may have. Names are separated by spaces.
struct PortList {
  struct Option {
    std::string names;          ///< The first needs the others.
    std::string_view untested;  ///< Without the first. Empty if nothing is.
  };

  std::string known;
  std::string required;
  std::vector<Option> options;
  const char* unit;
  std::string_view wide{};  ///< Those that may have more than 64 bits.
};

/// A design's ports, set against a list.
class PortBinding {
 public:
  PortBinding(std::string top, const Ports& ports, const PortList& list)
      : top_(std::move(top)), ports_(ports), list_(list) {}

  // These throw an InputError that names the port.
  void require_complete() const;
  /// For those of `names` that exist. `remedy` is the way out, other than to widen the port.
  void require_width(std::string_view names, unsigned bits, const std::string& remedy) const;

  /// Of those of `names` that exist, or `most`.
  unsigned narrowest(std::string_view names, unsigned most) const;
  /// A sentence for each unknown port whose name is nearly that of a missing one.
  std::vector<std::string> near_names() const;
  /// Which ports are bound, which are tied off, and what goes untested.
  std::string describe() const;

 private:
  bool has(const std::string& name) const { return ports_.count(name) != 0; }
  bool is_known(const std::string& name) const;
  void require(std::string_view names, const std::string& reason) const;

  std::string top_;
  const Ports& ports_;
  const PortList& list_;
};

}  // namespace mmusim::cosim
