// Groups of options that several commands share.
#pragma once

#include <cli/commands.h>

#include <mmusim/base/text.h>
#include <mmusim/platform/simulate.h>
#include <mmusim/tlb/tlb.h>
#include <mmusim/trace/open.h>

namespace mmusim::cli {

/// An option whose text goes to `take`. An InputError from that is given the option's name.
CLI::Option* add_parsed(CLI::App& parser, const std::string& name, const std::string& type,
                        std::function<void(const std::string&)> take, const std::string& help);
/// A number from 1 up.
void add_positive(CLI::App& parser, const std::string& name, u64& value, u64 (*parse)(std::string_view),
                  const std::string& help);
/// An option that may be given several times, with one value each time.
CLI::Option* add_repeated(CLI::App& parser, const std::string& name, const std::string& type,
                          std::vector<std::string>& values, const std::string& help);
/// Words that are not options.
CLI::Option* add_operands(CLI::App& parser, const std::string& name, std::vector<std::string>& values,
                          const std::string& help);

/// Throws an InputError that names the first of these options that was given. `where` is as in "under --stress".
void refuse_options(const CLI::App& parser, const std::vector<std::string>& names, const std::string& where);
/// The same for every option but these.
void refuse_all_but(const CLI::App& parser, const std::vector<std::string>& names, const std::string& where);

/// The enumerator whose name is `word`.
template <class Enum, class Names>
Enum parse_choice(const Names& names, const std::string& word) {
  const auto found = std::find(names.begin(), names.end(), lower(trim(word)));
  if (found == names.end())
    throw InputError(quote(word) + " is not a choice here. " + suggest(word, {names.begin(), names.end()}));
  return static_cast<Enum>(found - names.begin());
}

/// --preset, --config and --set.
struct MachineOptions {
  std::string preset;
  std::vector<std::string> files;
  std::vector<std::string> assignments;

  void declare(CLI::App& parser);
  Settings settings() const;
  /// The same options, for another command line.
  std::vector<std::string> words() const;
};

/// --format, --columns and --skip-bad.
void declare_read_options(CLI::App& parser, ReadOptions& options);
/// Refuses those, where there is no file to read.
void refuse_read_options(const CLI::App& parser);
/// --page-size, for commands that have no machine.
void declare_page_size(CLI::App& parser, PageSize& page_size);
PageSize parse_page_size(std::string_view text);
/// --rtl-level.
void declare_rtl_level(CLI::App& parser, TlbLevel& level);
unsigned parse_within(const std::string& text, unsigned least, unsigned most);
/// `N` or `N..M`, both ends included.
std::pair<u64, u64> parse_count_range(const std::string& text);
void declare_seed(CLI::App& parser, u64& seed);
/// --warmup, --limit and --count.
void declare_window(CLI::App& parser, u64& warmup, std::optional<u64>& limit, bool& counts_instructions);
/// Those, --seed and --check.
void declare_run_options(CLI::App& parser, RunOptions& options);

}  // namespace mmusim::cli
