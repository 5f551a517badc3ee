// What a random machine is drawn from. Each subject offers its features, and the platform's checks refuse those that
// do not go with the rest. So a subject minds only what can be built but cannot run a workload, or not quickly.
#pragma once

#include <soak/machine_draft.h>

namespace mmusim::soak {

// In mmu_subjects.cpp.
void draw_format(MachineDraft& draft);
void draw_tlbs(MachineDraft& draft);
void draw_miss_handling(MachineDraft& draft);

// In hardware_subjects.cpp.
void draw_core(MachineDraft& draft);
void draw_caches(MachineDraft& draft);
void draw_memory(MachineDraft& draft);
void draw_disk(MachineDraft& draft);
void draw_more_cores(MachineDraft& draft);

// In os_subjects.cpp.
void draw_frames(MachineDraft& draft);
void draw_kernel(MachineDraft& draft);
void draw_replacement(MachineDraft& draft);
void draw_pressure(MachineDraft& draft);
void draw_huge_pages(MachineDraft& draft);
void draw_linux_mechanisms(MachineDraft& draft);
void draw_hypervisor(MachineDraft& draft);

}  // namespace mmusim::soak
