// `mmusim generate`: seeded synthetic workloads.
#include <cli/options.h>
#include <cli/progress.h>
#include <cli/trace_output.h>

#include <mmusim/base/units.h>
#include <mmusim/trace/generate/generate.h>

namespace mmusim::cli {
namespace {

class GenerateCommand {
 public:
  void declare(CLI::App& parser) {
    parser_ = &parser;
    parser.add_option("WORKLOAD", config_.kind, "One of those below")->type_name("")->required();
    output_.declare(parser);
    add_positive(parser, "--references", config_.references, parse_count, "How many; each workload has a default");
    add_positive(parser, "--pages", config_.pages, parse_size, "The pages that they cover");
    declare_page_size(parser, config_.page_size);
    declare_seed(parser, config_.seed);
    add_parsed(
        parser, "--stores", "SHARE", [this](auto& text) { config_.stores = parse_real(text); }, "As 0.3 or 30%");
    add_parsed(
        parser, "--base", "ADDRESS", [this](auto& text) { config_.base.value = parse_size(text); },
        "The lowest address; by default 0");
    add_positive(parser, "--stride", config_.stride, parse_size, "strided: in bytes; by default 64");
    add_parsed(
        parser, "--skew", "S", [this](auto& text) { config_.skew = parse_real(text); }, "zipf: by default 1");
    add_positive(parser, "--rows", config_.rows, parse_size, "rows, columns: by default 128");
    add_positive(parser, "--columns", config_.columns, parse_size, "rows, columns: by default 128");
    add_positive(parser, "--element", config_.element_bytes, parse_size, "rows, columns: in bytes; by default 4");
    add_positive(parser, "--phases", config_.phases, parse_count, "phases: by default 8");
  }

  void execute() {
    auto source = generate(config_);
    refuse_unused_options();
    output_.claim({});
    output_.write(*with_progress(std::move(source)));
  }

 private:
  void refuse_unused_options() const {
    const std::string kind = lower(trim(config_.kind));
    const bool is_matrix = kind == "rows" || kind == "columns";
    for (const auto& [option, applies] : {std::pair{"--pages", !is_matrix},
                                          {"--stride", kind == "strided" || kind == "loop"},
                                          {"--skew", kind == "zipf"},
                                          {"--rows", is_matrix},
                                          {"--columns", is_matrix},
                                          {"--element", is_matrix},
                                          {"--phases", kind == "phases"}}) {
      if (!applies) refuse_options(*parser_, {option}, "on the " + kind + " workload");
    }
  }

  const CLI::App* parser_ = nullptr;
  GeneratorConfig config_;
  TraceOutput output_;
};

}  // namespace

void add_generate(CLI::App& app) {
  std::string footer =
      "  mmusim generate zipf --pages 100K --references 1M --stores 30% --out zipf.mmt\n"
      "  mmusim generate loop --pages 65 --out - | mmusim run - --preset textbook\n\nWorkloads:";
  for (const GeneratorKind& kind : generator_kinds()) footer += fmt::format("\n  {:<14}{}", kind.name, kind.summary);
  add_command<GenerateCommand>(app, "generate", "Write a seeded synthetic workload", footer);
}

}  // namespace mmusim::cli
