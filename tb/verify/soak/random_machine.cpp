#include <soak/random_machine.h>
#include <soak/subjects.h>

namespace mmusim::soak {

MachineDraft random_machine(Random& random) {
  const bool from_preset = random.chance(0.2);
  MachineDraft draft(random, from_preset ? presets()[random.below(presets().size())].name : "classic");
  if (!from_preset) draw_format(draft);
  draw_frames(draft);

  std::vector subjects{draw_disk,     draw_more_cores, draw_kernel,           draw_replacement,
                       draw_pressure, draw_huge_pages, draw_linux_mechanisms, draw_hypervisor};
  // A preset keeps most of its own hardware.
  for (const auto subject : {draw_tlbs, draw_miss_handling, draw_core, draw_caches, draw_memory}) {
    if (!from_preset || random.chance(0.3)) subjects.push_back(subject);
  }
  // Of two features that exclude each other the first is kept, so each must have its turn to be first.
  while (!subjects.empty()) {
    std::swap(subjects[random.below(subjects.size())], subjects.back());
    subjects.back()(draft);
    subjects.pop_back();
  }
  return draft;
}

Settings settings_from(const std::vector<std::string>& assignments) {
  Settings settings;
  for (const std::string& assignment : assignments) settings.set(assignment);
  return settings;
}

}  // namespace mmusim::soak
