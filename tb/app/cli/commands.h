// The subcommands. Each adds itself to the command line, and is defined in the file of its name.
#pragma once

#include <fmt/format.h>
#include <CLI/CLI.hpp>

namespace mmusim::cli {

void add_run(CLI::App& app);
void add_profile(CLI::App& app);
void add_curve(CLI::App& app);
void add_sweep(CLI::App& app);
void add_pages(CLI::App& app);
void add_generate(CLI::App& app);
void add_report(CLI::App& app);
void add_study(CLI::App& app);
void add_translate(CLI::App& app);
void add_cosim(CLI::App& app);
void add_boot(CLI::App& app);
void add_check(CLI::App& app);
void add_selftest(CLI::App& app);
void add_synth(CLI::App& app);
void add_info(CLI::App& app);
void add_convert(CLI::App& app);
void add_record(CLI::App& app);
void add_compare_host(CLI::App& app);
void add_calibrate(CLI::App& app);
void add_config(CLI::App& app);

/// Adds a subcommand: `Command::declare` names its options, and `Command::execute` does its work.
template <class Command>
void add_command(CLI::App& app, const std::string& name, const std::string& summary, const std::string& examples) {
  const auto command = std::make_shared<Command>();
  CLI::App& parser = *app.add_subcommand(name, summary);
  parser.option_defaults()->multi_option_policy(CLI::MultiOptionPolicy::TakeLast);
  // To declare every command's options would take a tenth of a short run.
  parser.preparse_callback([command, &parser](std::size_t /*words*/) { command->declare(parser); });
  parser.footer("Examples:\n" + examples);
  parser.callback([command] { command->execute(); });
}

}  // namespace mmusim::cli
