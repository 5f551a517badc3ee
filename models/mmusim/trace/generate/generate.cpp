// The table of workloads, and the source that plays one.
#include <mmusim/base/text.h>
#include <mmusim/trace/generate/patterns.h>

#include <array>

namespace mmusim {
namespace {

struct GeneratorRow : GeneratorKind {
  PatternMaker* make;
  u64 references;  ///< Zero for one pass over a matrix.
  u64 pages;
  double stores;
};

constexpr std::array<GeneratorRow, 10> generators{{
    {{"uniform", "no locality: any page, with equal chances"}, uniform_pattern, 10'000, 100, 0},
    {{"80-20", "80% of the references go to 20% of the pages"}, hot_cold_pattern, 10'000, 100, 0},
    {{"zipf", "page n has a chance of 1 / n^skew"}, zipf_pattern, 1'000'000, 10'000, 0},
    {{"loop", "each page in turn, again and again"}, strided_pattern, 10'000, 50, 0},
    {{"strided", "every --stride bytes, again and again"}, strided_pattern, 1'000'000, 1024, 0},
    {{"rows", "a matrix, in the order in which it is stored"}, rows_pattern, 0, 1, 1},
    {{"columns", "the same matrix, a column at a time"}, columns_pattern, 0, 1, 1},
    {{"phases", "each phase has pages of its own"}, phases_pattern, 1'000'000, 1024, 0},
    {{"updates", "random updates over a huge table"}, updates_pattern, 1'000'000, bit(18), 1},
    {{"workstation", "interactive, periodic, sequential and transient objects"},
     workstation_pattern,
     3'000'000,
     5000,
     0.2},
}};

class Generated final : public TraceSource {
 public:
  Generated(GeneratorConfig config, Pattern pattern)
      : config_(std::move(config)), pattern_(std::move(pattern)), places_(config_.seed), kinds_(~config_.seed) {}

  bool read(Batch& batch) override {
    batch = {};
    for (; made_ < config_.references && batch.references.size() < Batch::capacity; ++made_) {
      const AccessKind kind = kinds_.chance(*config_.stores) ? AccessKind::store : AccessKind::load;
      batch.references.push_back({config_.base + pattern_(made_, places_), 0, 1, kind});
    }
    return !batch.references.empty();
  }

  SourceStatus status() const override { return {"generated", ratio(made_, config_.references), 0, 0, {}}; }

 private:
  GeneratorConfig config_;
  Pattern pattern_;
  // Apart, so that the share of stores does not change the addresses.
  Random places_;
  Random kinds_;
  u64 made_ = 0;
};

}  // namespace

std::vector<GeneratorKind> generator_kinds() { return {generators.begin(), generators.end()}; }

std::unique_ptr<TraceSource> generate(const GeneratorConfig& config) {
  const GeneratorRow& row = find_named(generators, config.kind, "workload");
  GeneratorConfig full = config;
  if (std::min({full.rows, full.columns, full.element_bytes, full.phases}) == 0 ||
      std::max({full.rows, full.columns}) > bit(22) || full.element_bytes > bit(12)) {
    throw InputError(
        "a matrix has 1 to 4,194,304 rows and columns of 1 to 4,096 bytes, and there is at least one phase.");
  }
  if (full.references == 0) full.references = row.references != 0 ? row.references : full.rows * full.columns;
  if (full.pages == 0) full.pages = row.pages;
  if (full.stride == 0) full.stride = row.name == "loop" ? full.page_size.bytes() : 64;
  full.stores = full.stores.value_or(row.stores);
  if (*full.stores > 1) throw InputError("--stores: a share is at most 1. For per cent, add a % sign.");
  if (full.pages > bit(56) >> full.page_size.shift() || full.base.value > bit(63))
    throw InputError("--pages: the limit is 2^56 bytes, from a base of at most 2^63.");
  return std::make_unique<Generated>(full, row.make(full));
}

}  // namespace mmusim
