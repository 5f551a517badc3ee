// `mmusim study`: published experiments, run again.
#include <cli/options.h>
#include <cli/output.h>
#include <host/files.h>
#include <studies/study.h>

namespace mmusim::cli {
namespace {

class StudyCommand {
 public:
  void declare(CLI::App& parser) {
    CLI::Option* const names = add_operands(parser, "NAME", names_, "Studies to run, or all");
    CLI::Option* const list = parser.add_flag("--list", list_, "Name the studies")->excludes(names);
    parser.add_option("--out", folder_, "The folder for the report pages; by default studies")
        ->type_name("DIR")
        ->excludes(list);
    output_.declare(parser)->excludes(list);
  }

  void execute() {
    if (list_) {
      for (const studies::Study& study : studies::all_studies())
        print(fmt::format("{:<18}{}\n", study.name, study.title));
      return;
    }
    const std::vector<studies::Study> wanted = chosen();
    output_.open({});
    for (const studies::Study& study : wanted) claim_output(page_path(study), outputs::page, {});
    std::error_code error;
    host::fs::create_directories(folder_, error);
    if (error) throw InputError(fmt::format("--out: {}: {}.", folder_, error.message()));
    Json document{{"schema", "mmusim.study/1"}};
    for (const studies::Study& study : wanted) document["studies"].push_back(run(study));
    output_.deliver(document, "");
  }

 private:
  std::vector<studies::Study> chosen() const {
    if (names_.empty()) throw InputError("name a study, or all. 'mmusim study --list' names them.");
    std::vector<studies::Study> found;
    for (const std::string& name : names_) {
      if (equal_ignoring_case(name, "all")) return studies::all_studies();
      const studies::Study& study = find_named(studies::all_studies(), name, "study");
      const auto is_it = [&](const studies::Study& other) { return std::string_view(other.name) == study.name; };
      if (std::none_of(found.begin(), found.end(), is_it)) found.push_back(study);
    }
    return found;
  }

  std::string page_path(const studies::Study& study) const {
    return host::fs::path(folder_) / (std::string(study.name) + ".html");
  }

  Json run(const studies::Study& study) const {
    const std::string path = page_path(study);
    OutputFile file(path);
    const studies::Findings findings = conduct(study);
    warn_all(findings.warnings);
    report::Page page = page_of(study, findings);
    file.write(to_html(page));
    file.commit();
    page.charts.clear();
    if (standard_output_is_free()) print(fmt::format("{}Report: {}\n\n", page_as_text(page), path));
    return json_of(study, findings);
  }

  std::vector<std::string> names_;
  bool list_ = false;
  std::string folder_ = "studies";
  ResultOutput output_;
};

}  // namespace

void add_study(CLI::App& app) {
  add_command<StudyCommand>(app, "study", "Run a published experiment again, and set its figures beside ours",
                            "  mmusim study belady\n  mmusim study --list\n  mmusim study staircase --out pages");
}

}  // namespace mmusim::cli
