// `mmusim check`: judges the log of any MMU, from any simulator.
#include <cli/options.h>
#include <cli/output.h>
#include <cli/rtl_options.h>
#include <cli/waiver_options.h>
#include <cosim/mmu/shape.h>

#include <mmusim/base/units.h>
#include <mmusim/check/log.h>

namespace mmusim::cli {
namespace {

class CheckCommand {
 public:
  void declare(CLI::App& parser) {
    parser.add_option("LOG", path_, "It may be compressed; - is standard input")->type_name("")->required();
    waivers_.declare(parser);
    machine_.declare(parser);
    output_.declare(parser);
    parser.option_defaults()->group("What the log cannot say");
    declare_mmu_features(parser, extensions_, physical_bits_);
  }

  void execute() {
    std::vector<std::string> inputs = waivers_.files;
    inputs.insert(inputs.end(), machine_.files.begin(), machine_.files.end());
    inputs.push_back(path_);
    output_.open(inputs);

    check::Monitor monitor(features(), waivers_.read());
    std::unique_ptr<ByteStream> stream = open_file(path_);
    const std::string name = stream->name();
    const check::JudgedLog log = check::judge_log(std::move(stream), monitor, waivers_.keeps_going);
    const u64 mismatches = monitor.findings().mismatches();
    if (monitor.counts().compared == 0 && mismatches == 0)
      throw InputError(name + ": the log has no answer, so nothing was checked.");

    const Json result = result_of(monitor, log);
    warn_all(result["warnings"]);
    output_.deliver(result, summary_of(result["check"]));
    if (mismatches != 0) throw Mismatch(reports_of(name, result["check"]["findings"]));
  }

 private:
  check::Features features() const {
    check::Features features = cosim::MmuShape::of(machine_.settings()).features;
    if (features.is_rv32 && !extensions_.empty()) throw InputError("--rtl-extensions: Sv32 has neither extension.");
    features.svnapot = std::count(extensions_.begin(), extensions_.end(), "svnapot") > 0;
    features.svpbmt = std::count(extensions_.begin(), extensions_.end(), "svpbmt") > 0;
    features.physical_bits = std::min(physical_bits_, features.physical_bits);
    return features;
  }

  Json result_of(const check::Monitor& monitor, const check::JudgedLog& log) const {
    const check::Findings& findings = monitor.findings();
    const u64 unjudged = monitor.counts().unjudged;
    Json check{{"lines", log.lines},
               {"compared", monitor.counts().compared},
               {"mismatches", findings.mismatches()},
               {"unjudged", unjudged},
               {"findings", Json::array()},
               {"waivers", Json::array()}};
    for (std::size_t index = 0; index < findings.all().size(); ++index) {
      const check::Finding& finding = findings.all()[index];
      check["findings"].push_back({{"rule", finding.rule},
                                   {"count", finding.count},
                                   {"line", log.lines_of_findings.at(index)},
                                   {"report", finding.report}});
    }
    for (const auto& [rule, reason, uses] : findings.waivers().all())
      check["waivers"].push_back({{"rule", rule}, {"reason", reason}, {"count", uses}});

    Json warnings = Json::array();
    if (findings.mismatches() == 0 || waivers_.keeps_going) {
      warn_of_unused_waivers(check["waivers"], warnings);
      if (const std::size_t open = monitor.open_requests())
        warnings.push_back(fmt::format("the log ends with {} still unanswered", counted(open, "request", "requests")));
    }
    if (unjudged != 0) {
      warnings.push_back(fmt::format("the log uses more entries than the checker can keep, so {} could not be judged",
                                     counted(unjudged, "line", "lines")));
    }
    return {{"schema", "mmusim.check/1"}, {"check", check}, {"partial", unjudged != 0}, {"warnings", warnings}};
  }

  static std::string counted(u64 count, const char* one, const char* many) {
    return fmt::format("{} {}", format_count(count), count == 1 ? one : many);
  }

  static std::string summary_of(const Json& check) {
    return summarise_waivers(check["waivers"]) + fmt::format("Checked {} in {}, and found {}.\n",
                                                             counted(check["compared"], "answer", "answers"),
                                                             counted(check["lines"], "line", "lines"),
                                                             counted(check["mismatches"], "mismatch", "mismatches"));
  }

  static std::string reports_of(const std::string& name, const Json& findings) {
    std::vector<std::string> reports;
    for (const Json& finding : findings) {
      const u64 count = finding["count"];
      reports.push_back(fmt::format("{}:{}: the MMU has broken a rule{}.\n{}", name, finding["line"].get<u64>(),
                                    count > 1 ? fmt::format(", for the first of {} times", format_count(count)) : "",
                                    finding["report"].get<std::string>()));
    }
    return join(reports, "\n");
  }

  std::string path_;
  std::vector<std::string> extensions_;
  unsigned physical_bits_ = 56;
  WaiverOptions waivers_;
  MachineOptions machine_;
  ResultOutput output_;
};

}  // namespace

void add_check(CLI::App& app) {
  add_command<CheckCommand>(app, "check", "Judge the log of a RISC-V MMU, from your own testbench",
                            R"(  printf 'set 1000 df\nload 123 satp 8000000000000001 user => 123\n' | mmusim check -)");
}

}  // namespace mmusim::cli
