#include <cli/commands.h>
#include <cli/interrupt.h>
#include <cli/program.h>
#include <host/files.h>
#include <host/leftovers.h>
#include <host/process.h>

#include <cli/output.h>
#include <mmusim/base/output_file.h>
#include <mmusim/base/text.h>

#include <csignal>

namespace mmusim::cli {
namespace {

enum class Status : int { done, mismatch, bad_input, failed };

struct Job {
  const char* title;
  std::vector<void (*)(CLI::App&)> commands;
};

const std::array<Job, 5> jobs{{
    {"Size a TLB", {add_curve, add_sweep, add_synth}},
    {"Find out what misses cost, and what would help",
     {add_profile, add_run, add_pages, add_translate, add_compare_host}},
    {"Test a Verilog TLB or MMU, or a kernel", {add_cosim, add_boot, add_check, add_selftest}},
    {"Get and inspect traces", {add_record, add_convert, add_generate, add_info}},
    {"Machines, reports and studies", {add_config, add_calibrate, add_report, add_study}},
}};

/// Lists the commands by job, each with the first of its examples.
class Overview final : public CLI::Formatter {
 public:
  std::string make_subcommands(const CLI::App* app, CLI::AppFormatMode /*mode*/) const override {
    std::string text;
    std::string job;
    for (const CLI::App* command : app->get_subcommands({})) {
      if (std::exchange(job, command->get_group()) != command->get_group()) text += "\n" + job + ":\n";
      text += fmt::format("  {:<14}{}\n{:18}{}\n", command->get_name(), command->get_description(), "",
                          split(command->get_footer(), "\n").at(1));
    }
    return text;
  }
};

std::vector<std::string> typed_words;
std::vector<std::string> words_of_program;

/// Sets the program's words aside, and returns how many are left.
int take_program_words() {
  constexpr std::array run_programs{"record", "run",   "profile", "cosim",       "boot",
                                    "curve",  "pages", "info",    "compare-host"};
  const auto mark = std::find(typed_words.begin(), typed_words.end(), "--");
  if (mark == typed_words.end() || std::count(run_programs.begin(), run_programs.end(), typed_words[1]) == 0)
    return static_cast<int>(typed_words.size());
  words_of_program.assign(mark + 1, typed_words.end());
  return static_cast<int>(mark - typed_words.begin());
}

int complain(Status status, const std::string& message) {
  std::fprintf(stderr, "mmusim: %s\n", message.c_str());
  return raw(status);
}

void refuse_unknown_command(CLI::App& app, std::string_view word) {
  std::vector<std::string> names;
  for (const CLI::App* command : app.get_subcommands(nullptr)) names.push_back(command->get_name());
  if (starts_with(word, "-") || std::count(names.begin(), names.end(), word) > 0) return;
  throw InputError(fmt::format("there is no command {}. {}", quote(word), suggest(word, names)));
}

int parse_and_run(int count, char** words) {
  CLI::App app("A cycle-approximate model of a hardware MMU, its page tables, and the OS and disk behind it.",
               "mmusim");
  app.set_version_flag("--version", "mmusim " MMUSIM_VERSION);
  app.require_subcommand(0, 1);
  app.formatter(std::make_shared<Overview>());
  app.get_formatter()->column_width(28);
  for (const Job& job : jobs) {
    for (const auto add : job.commands) {
      add(app);
      app.get_subcommands(nullptr).back()->group(job.title);
    }
  }
  app.footer("'mmusim COMMAND --help' tells more. Exit status: 0 done, 1 mismatch, 2 bad input, 3 anything else.");
  if (count < 2) {
    std::fputs(app.help().c_str(), stderr);
    return raw(Status::bad_input);
  }
  refuse_unknown_command(app, words[1]);
  try {
    app.parse(count, words);
  } catch (const CLI::Success& request) {
    return app.exit(request);
  } catch (const CLI::RuntimeError& status) {
    return status.get_exit_code();
  } catch (const CLI::ParseError& error) {
    const std::string command = starts_with(words[1], "-") ? "" : std::string(words[1]) + " ";
    throw InputError(fmt::format("{}. See 'mmusim {}--help'.", error.what(), command));
  }
  return raw(has_given_partial_result() ? Status::failed : Status::done);
}

int status_of_command(int count, char** words) {
  try {
    return parse_and_run(count, words);
  } catch (const InputError& error) {
    return complain(Status::bad_input, error.what());
  } catch (const Mismatch& error) {
    return complain(Status::mismatch, error.what());
  } catch (const std::bad_alloc&) {
    return complain(Status::failed, "the host is out of memory.");
  } catch (const std::exception& error) {
    return complain(Status::failed, error.what());
  }
}

}  // namespace

std::vector<std::string> command_line_without(const std::vector<std::string>& options) {
  std::vector<std::string> kept;
  auto word = typed_words.begin();
  for (; word != typed_words.end() && *word != "--"; ++word) {
    if (std::count(options.begin(), options.end(), word->substr(0, word->find('='))) == 0) {
      kept.push_back(*word);
    } else if (word->find('=') == std::string::npos && word + 1 != typed_words.end()) {
      ++word;
    }
  }
  kept.insert(kept.end(), word, typed_words.end());
  return kept;
}

std::string reproducing_command(const std::vector<std::string>& without) {
  std::vector<std::string> words = command_line_without(without);
  words[0] = "mmusim";
  return host::shell_line(words);
}

const std::vector<std::string>& program_words() { return words_of_program; }

int run_program(int count, char** words) {
  typed_words.assign(words, words + count);
  host::reserve_standard_descriptors();
  OutputFile::on_temporary = host::remove_at_signal;
  // A closed pipe or a file-size limit is then an error from write(), which we can explain.
  std::signal(SIGPIPE, [](int) {});
  std::signal(SIGXFSZ, [](int) {});
  const int status = status_of_command(take_program_words(), words);
  end_if_interrupted();
  return status;
}

}  // namespace mmusim::cli
