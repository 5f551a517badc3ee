// A machine description that grows by random draws, and keeps only those with which it can still be built.
#pragma once

#include <mmusim/base/random.h>
#include <mmusim/platform/machine_config.h>
#include <mmusim/platform/settings.h>

#include <map>

namespace mmusim::soak {

struct KeyChoice {
  std::string key;
  std::string values;  ///< Separated by spaces. One that is repeated is likelier.
};

class MachineDraft {
 public:
  MachineDraft(Random& random, const std::string& preset);

  /// Gives each key one of its values. False, with nothing changed, if the platform refuses several tries at that.
  bool draw(const std::vector<KeyChoice>& choices);
  bool sometimes(double probability, const std::vector<KeyChoice>& choices) {
    return chance(probability) && draw(choices);
  }
  bool chance(double probability) { return random_.chance(probability); }

  const Settings& settings() const { return settings_; }
  const MachineConfig& config() const { return config_; }
  /// The value of each key that was drawn.
  const std::map<std::string, std::string>& drawn() const { return drawn_; }
  /// The preset, and then KEY=VALUE.
  std::string describe() const;

 private:
  bool try_values(const std::map<std::string, std::string>& values);

  Random& random_;
  Settings settings_;
  MachineConfig config_;
  std::map<std::string, std::string> drawn_;
};

}  // namespace mmusim::soak
