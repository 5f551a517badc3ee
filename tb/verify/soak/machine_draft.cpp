#include <soak/machine_draft.h>

#include <mmusim/base/text.h>

#include <fmt/format.h>

namespace mmusim::soak {

MachineDraft::MachineDraft(Random& random, const std::string& preset) : random_(random) {
  settings_.use_preset(preset);
  config_ = settings_.build();
}

bool MachineDraft::draw(const std::vector<KeyChoice>& choices) {
  constexpr int most_tries = 3;
  for (int tries = 0; tries < most_tries; ++tries) {
    std::map<std::string, std::string> values;
    for (const KeyChoice& choice : choices) {
      const std::vector<std::string> words = split(choice.values, " ");
      values[choice.key] = words[random_.below(words.size())];
    }
    if (try_values(values)) return true;
  }
  return false;
}

bool MachineDraft::try_values(const std::map<std::string, std::string>& values) {
  Settings changed = settings_;
  for (const auto& [key, value] : values) changed.set(key, value);
  try {
    config_ = changed.build();
  } catch (const InputError&) {
    return false;
  }
  settings_ = std::move(changed);
  for (const auto& [key, value] : values) drawn_[key] = value;
  return true;
}

std::string MachineDraft::describe() const {
  std::string text = settings_.preset();
  for (const auto& [key, value] : drawn_) text += fmt::format(" {}={}", key, value);
  return text;
}

}  // namespace mmusim::soak
