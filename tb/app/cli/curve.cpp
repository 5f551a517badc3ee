// `mmusim curve`: misses for every TLB size in one pass.
#include <cli/interrupt.h>
#include <cli/options.h>
#include <cli/output.h>
#include <cli/program.h>
#include <cli/trace_input.h>
#include <explore/curve.h>
#include <explore/value_list.h>
#include <report/reports.h>

#include <mmusim/base/text.h>
#include <mmusim/base/units.h>

namespace mmusim::cli {
namespace {

class CurveCommand {
 public:
  void declare(CLI::App& parser) {
    input_.declare(parser);
    add_parsed(
        parser, "--sizes", "LIST", [this](auto& text) { request_.sizes = explore::expand_numbers(text, 1, bit(24)); },
        "Entries, as 4,8,16 or 8..1024:x2; by default every size");
    add_parsed(
        parser, "--ways", "LIST", [this](auto& text) { take_ways(text); },
        "Associativities, as 1,4,full; by default full");
    add_parsed(
        parser, "--page-size", "LIST", [this](auto& text) { take_page_sizes(text); }, "As 4K,2M; by default 4K");
    add_parsed(
        parser, "--stream", "LIST", [this](auto& text) { take_streams(text); },
        "instruction, data, or by default both");
    parser.add_flag("--opt", request_.with_opt, "Add OPT, the lower bound");
    add_parsed(
        parser, "--target-hit-rate", "RATE", [this](auto& text) { take_hit_rate(text); },
        "Name the smallest TLB that hits this often: 0.999 or 99.9%");
    add_parsed(
        parser, "--target-mpki", "N", [this](auto& text) { request_.target_mpki = parse_real(text); },
        "Or that misses at most this often per 1,000 instructions");
    declare_window(parser, request_.window.warmup, request_.window.limit, request_.window.counts_instructions);

    page_.declare(parser, "--out", "Write the report page");
    output_.declare(parser);
  }

  void execute() {
    request_.name = input_.name();
    output_.open({request_.name});
    page_.open({request_.name});
    input_.reading.page_size = request_.page_sizes[0];
    Json curve = explore::compute_curve(*input_.open(), request_);
    curve["command"] = reproducing_command({"--json", "--out"});
    mark_if_partial(curve);
    warn_all(curve["warnings"]);
    if (!standard_output_is_free() && !page_.is_wanted()) return output_.deliver(curve, "");
    const report::Page page = report::curve_page(curve);
    if (page_.is_wanted()) page_.write(to_html(page));
    output_.deliver(curve, page_as_text(page));
  }

 private:
  void take_ways(const std::string& text) {
    request_.ways.clear();
    for (const std::string& word : explore::expand_values(text)) {
      if (equal_ignoring_case(word, "full")) {
        request_.ways.push_back(0);
      } else {
        for (const u64 ways : explore::expand_numbers(word, 0, 4096)) request_.ways.push_back(ways);
      }
    }
  }

  void take_page_sizes(const std::string& text) {
    request_.page_sizes.clear();
    for (const std::string& word : explore::expand_values(text)) request_.page_sizes.push_back(parse_page_size(word));
  }

  void take_streams(const std::string& text) {
    request_.streams.clear();
    for (const std::string& word : explore::expand_values(text))
      request_.streams.push_back(parse_choice<ReferenceStream>(stream_names, word));
  }

  void take_hit_rate(const std::string& text) {
    request_.target_hit_rate = parse_real(text);
    if (*request_.target_hit_rate > 1)
      throw InputError(fmt::format("a rate is at most 1. For per cent, write {}%", text));
  }

  explore::CurveRequest request_;
  TraceInput input_;
  OptionalOutput page_{outputs::page};
  ResultOutput output_;
};

}  // namespace

void add_curve(CLI::App& app) {
  add_command<CurveCommand>(
      app, "curve", "Exact LRU misses for every TLB size, in one pass",
      "  mmusim curve traces/hash.mmt --target-hit-rate 99.9%\n"
      "  mmusim curve traces/columns.mmt --ways 4,full --page-size 4K,64K --opt --out curve.html");
}

}  // namespace mmusim::cli
