#include <cosim/rtl/ports.h>

#include <mmusim/base/text.h>
#include <mmusim/base/units.h>

#include <fmt/format.h>

#include <algorithm>

namespace mmusim::cosim {
namespace {

/// `start`, and then the words, in lines that fit a terminal.
std::string wrapped(const std::string& start, const std::vector<std::string>& words) {
  constexpr std::size_t width = 110;
  std::string text = start;
  std::size_t column = start.size();
  for (const std::string& word : words) {
    if (column + word.size() > width) {
      column = start.size();
      text += "\n" + std::string(column, ' ');
    }
    text += " " + word;
    column += word.size() + 1;
  }
  return text + "\n";
}

}  // namespace

Ports read_ports(const std::string& header) {
  Ports ports;
  for (const std::string& line : split(header, "\n")) {
    const std::vector<std::string> words = split(line, "(&,);");  // As in VL_IN8(&clk_i,0,0);
    if (words.size() < 4 || !(starts_with(words[0], "VL_IN") || starts_with(words[0], "VL_OUT"))) continue;
    const u64 width = parse_digits(words[2], 10).value_or(0) - parse_digits(words[3], 10).value_or(0) + 1;
    ports[words[1]] = {static_cast<unsigned>(width), starts_with(words[0], "VL_OUT")};
  }
  return ports;
}

bool PortBinding::is_known(const std::string& name) const {
  const std::vector<std::string> known = split(list_.known, " ");
  return std::count(known.begin(), known.end(), name) != 0;
}

void PortBinding::require(std::string_view names, const std::string& reason) const {
  std::vector<std::string> missing = split(names, " ");
  missing.erase(std::remove_if(missing.begin(), missing.end(), [this](const auto& name) { return has(name); }),
                missing.end());
  if (missing.empty()) return;
  std::vector<std::string> advice = near_names();
  if (advice.empty())
    advice.push_back(fmt::format("'mmusim cosim --template {}' prints a wrapper that has the ports.", list_.unit));
  throw InputError(
      fmt::format("{} has no port {}, which {} needs. {}", top_, join(missing, ", "), reason, join(advice, " ")));
}

void PortBinding::require_complete() const {
  for (const auto& [name, port] : ports_) {
    if (!is_known(name)) continue;
    if (port.is_output != (name.back() == 'o'))
      throw InputError(fmt::format("{}: port {} must be an {}.", top_, name, port.is_output ? "input" : "output"));
    if (port.width > 64 && list_.wide.find(name) == std::string_view::npos)
      throw InputError(fmt::format("{}: port {} is wider than 64 bits.", top_, name));
  }
  require(list_.required, fmt::format("--unit {}", list_.unit));
  for (const PortList::Option& option : list_.options) {
    if (const std::string first = split(option.names, " ")[0]; has(first)) require(option.names, first);
  }
}

void PortBinding::require_width(std::string_view names, unsigned bits, const std::string& remedy) const {
  for (const std::string& name : split(names, " ")) {
    if (!has(name) || ports_.at(name).width >= bits) continue;
    throw InputError(fmt::format("{}: port {} has {} bits, and this machine needs {}. Widen it, or {}.", top_, name,
                                 ports_.at(name).width, bits, remedy));
  }
}

unsigned PortBinding::narrowest(std::string_view names, unsigned most) const {
  for (const std::string& name : split(names, " ")) {
    if (has(name)) most = std::min(most, ports_.at(name).width);
  }
  return most;
}

std::vector<std::string> PortBinding::near_names() const {
  constexpr std::size_t near = 2;
  std::vector<std::string> sentences;
  for (const auto& [name, port] : ports_) {
    std::pair<std::size_t, std::string> nearest{near + 1, {}};
    for (const std::string& ours : split(list_.known, " ")) {
      // An optional port's short name is near to many others, so for those one letter must do.
      const bool is_short = ours.size() < 12 && list_.required.find(ours) == std::string::npos;
      if (!has(ours) && !(is_short && edit_distance(name, ours) > 1))
        nearest = std::min(nearest, {edit_distance(name, ours), ours});
    }
    if (!is_known(name) && nearest.first <= near)
      sentences.push_back(fmt::format("Its port {} is not one of ours. Did you mean {}?", name, nearest.second));
  }
  return sentences;
}

std::string PortBinding::describe() const {
  std::vector<std::string> bound;
  std::vector<std::string> tied_off;
  std::vector<std::string> unread;
  for (const auto& [name, port] : ports_) {
    std::vector<std::string>& others = port.is_output ? unread : tied_off;
    (is_known(name) ? bound : others).push_back(name);
  }
  std::string text = fmt::format("the ports of {}\n", top_) + wrapped("  bound:    ", bound);
  if (!tied_off.empty()) text += wrapped("  tied to 0:", tied_off);
  if (!unread.empty()) text += wrapped("  not read: ", unread);
  for (const PortList::Option& option : list_.options) {
    const std::string first = split(option.names, " ")[0];
    if (!has(first) && !option.untested.empty())
      text += fmt::format("  untested:  {}, as there is no {}\n", option.untested, first);
  }
  return text;
}

}  // namespace mmusim::cosim
