#include <mmusim/base/error.h>
#include <mmusim/trace/generate/patterns.h>

#include <algorithm>
#include <cmath>

namespace mmusim {

Zipf::Zipf(u64 ranks, double skew) {
  if (ranks > bit(26)) throw InputError("--pages: the limit for this workload is 67,108,864.");
  double sum = 0;
  for (u64 rank = 1; rank <= ranks; ++rank) cumulative_.push_back(sum += std::pow(static_cast<double>(rank), -skew));
}

u64 Zipf::draw(Random& random) const {
  return std::upper_bound(cumulative_.begin(), cumulative_.end() - 1, random.real() * cumulative_.back()) -
         cumulative_.begin();
}

Pattern uniform_pattern(const GeneratorConfig& config) {
  return [config](u64 /*index*/, Random& random) { return random.below(config.pages) * config.page_size.bytes(); };
}

Pattern hot_cold_pattern(const GeneratorConfig& config) {
  return [config, hot = divide_up(config.pages, 5)](u64 /*index*/, Random& random) {
    const bool is_hot = hot == config.pages || random.chance(0.8);
    return (is_hot ? random.below(hot) : hot + random.below(config.pages - hot)) * config.page_size.bytes();
  };
}

Pattern zipf_pattern(const GeneratorConfig& config) {
  return [config, zipf = Zipf(config.pages, config.skew)](u64 /*index*/, Random& random) {
    return zipf.draw(random) * config.page_size.bytes();
  };
}

Pattern strided_pattern(const GeneratorConfig& config) {
  const u64 steps = divide_up(config.pages * config.page_size.bytes(), config.stride);
  return [steps, stride = config.stride](u64 index, Random& /*random*/) { return index % steps * stride; };
}

Pattern rows_pattern(const GeneratorConfig& config) {
  return
      [config](u64 index, Random& /*random*/) { return index % (config.rows * config.columns) * config.element_bytes; };
}

Pattern columns_pattern(const GeneratorConfig& config) {
  return [config](u64 index, Random& /*random*/) {
    return (index % config.rows * config.columns + index / config.rows % config.columns) * config.element_bytes;
  };
}

Pattern phases_pattern(const GeneratorConfig& config) {
  if (config.phases > config.pages)
    throw InputError("--phases: each needs a page of its own. Lower it, or raise --pages.");
  return [config, length = divide_up(config.references, config.phases)](u64 index, Random& random) {
    const u64 pages = config.pages / config.phases;
    return (index / length * pages + random.below(pages)) * config.page_size.bytes();
  };
}

Pattern updates_pattern(const GeneratorConfig& config) {
  return [words = config.pages * config.page_size.bytes() / sizeof(u64)](u64 /*index*/, Random& random) {
    return random.below(words) * sizeof(u64);
  };
}

}  // namespace mmusim
