// Seeded synthetic workloads, as trace sources.
#pragma once

#include <mmusim/trace/source.h>

#include <string_view>

namespace mmusim {

/// Zero means the workload's own default.
struct GeneratorConfig {
  std::string kind = "uniform";
  u64 references = 0;
  u64 pages = 0;
  PageSize page_size;
  u64 seed = 1;
  std::optional<double> stores;  ///< The share of references that are stores.
  VirtualAddress base;
  u64 stride = 0;  ///< In bytes.
  double skew = 1;
  u64 rows = 128;
  u64 columns = 128;
  u64 element_bytes = 4;
  u64 phases = 8;
};

struct GeneratorKind {
  std::string_view name;
  std::string_view summary;
};
std::vector<GeneratorKind> generator_kinds();

/// Throws an InputError if the workload cannot be made.
std::unique_ptr<TraceSource> generate(const GeneratorConfig& config);

}  // namespace mmusim
