// The example MMU, as the options that name it.
#pragma once

#include <support/mutants.h>

#include <mmusim/base/text.h>

namespace mmusim::test {

inline host::Words mmu_cosim(const std::string& more) { return split("cosim --unit mmu " + more, " "); }

inline host::Words tiny_mmu(const std::string& design = source_file("rtl/examples/tiny_mmu.sv"),
                            const std::string& wrapper = source_file("rtl/examples/tiny_mmu_wrapper.sv")) {
  return split("--set paging.format=sv39 --set paging.ad_update=fault --top tiny_mmu_wrapper --rtl", " ") +
         host::Words{design, wrapper};
}

/// With each first text replaced by the second.
inline host::Words tiny_mmu_with(const host::ScratchFolder& folder,
                                 std::initializer_list<std::pair<const char*, const char*>> bugs) {
  std::string text = host::read_file(source_file("rtl/examples/tiny_mmu.sv"));
  for (const auto& [right, wrong] : bugs) text = with_bug(text, right, wrong);
  return tiny_mmu(folder.write("tiny_mmu.sv", text));
}

}  // namespace mmusim::test
