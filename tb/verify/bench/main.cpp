// mmusim-bench [GROUP...] [TRACE...]: times whole commands against a bare loop over the same references.
#include <bench/bench.h>

#include <mmusim/base/text.h>

#include <fmt/format.h>

#include <algorithm>
#include <array>

namespace mmusim::bench {
namespace {

struct Group {
  std::string_view name;
  void (*run)(Bench&);
};

constexpr std::array groups{
    Group{"run", bench_run},           Group{"misses", bench_misses}, Group{"scale", bench_scale},
    Group{"memory", bench_memory},     Group{"cosim", bench_cosim},   Group{"curve", bench_curve},
    Group{"sweep", bench_sweep},       Group{"record", bench_record}, Group{"pages", bench_pages},
    Group{"policies", bench_policies}, Group{"boot", bench_boot}};

void run_groups(const std::vector<std::string>& words) {
  std::vector<Group> chosen;
  std::vector<std::string> traces;
  for (const std::string& word : words) {
    if (host::fs::is_regular_file(word)) {
      traces.push_back(word);
    } else {
      chosen.push_back(find_named(groups, word, "file or group"));
    }
  }
  if (chosen.empty()) chosen.assign(groups.begin(), groups.end());
  if (traces.empty()) {
    for (const auto& file : host::fs::directory_iterator(MMUSIM_SOURCE_DIR "/traces")) {
      if (file.path().extension() == ".mmt") traces.push_back(file.path());
    }
    std::sort(traces.begin(), traces.end());
  }
  Bench bench(traces, 30'000'000);
  for (const Group& group : chosen) {
    fmt::print("{}\n", group.name);
    group.run(bench);
  }
}

}  // namespace
}  // namespace mmusim::bench

int main(int count, char** words) try {
  mmusim::bench::run_groups({words + 1, words + count});
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "mmusim-bench: %s\n", error.what());
  return 1;
}
