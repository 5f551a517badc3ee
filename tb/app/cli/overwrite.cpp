#include <cli/overwrite.h>
#include <cli/program.h>
#include <host/files.h>
#include <host/process.h>

#include <mmusim/base/output_file.h>
#include <mmusim/base/text.h>
#include <mmusim/trace/io/byte_stream.h>

#include <set>

namespace mmusim::cli {
namespace {

bool is_forced = false;
std::set<std::string> claimed_outputs;

bool is_empty_or_of_kind(const std::string& path, const OutputKind& kind) {
  constexpr std::size_t enough = 4096;
  try {
    const std::string start(open_file(path)->peek(enough));
    return (start.size() < enough && trim(start).empty()) || kind.matches(start);
  } catch (const InputError&) {
    return false;
  }
}

/// Any of a program's words may name a file that it reads, and it has our standard input.
void refuse_programs_files(const std::string& path) {
  if (program_words().empty()) return;
  for (const std::string& word : program_words()) refuse_overwrite(path, word);
  refuse_overwrite(path, host::find_program(program_words()[0]).value_or(""));
  refuse_overwrite(path, "-");
}

void refuse_loss(const std::string& path, const OutputKind& kind, const std::vector<std::string>& inputs) {
  std::error_code ignored;
  if (is_written_in_place(path) || !host::fs::is_regular_file(path, ignored)) return;
  if (is_forced) return;
  for (const std::string& input : inputs) refuse_overwrite(path, input);
  refuse_programs_files(path);
  if (is_empty_or_of_kind(path, kind)) return;
  throw InputError(fmt::format("{}: this output would replace a file that is not {}. Name another, or pass --force.",
                               path, kind.name));
}

}  // namespace

void declare_force(CLI::App& parser) {
  if (parser.get_option_no_throw("--force") != nullptr) return;
  parser.add_flag("--force", is_forced, "Let an output replace an input, or a file of another kind");
}

void claim_output(const std::string& path, const OutputKind& kind, const std::vector<std::string>& inputs) {
  refuse_loss(path, kind, inputs);
  const bool is_standard = path == "-" || path == "/dev/stdout" || path == "/dev/fd/1";
  std::error_code error;
  std::string place = is_standard ? "-" : host::fs::weakly_canonical(host::fs::absolute(path), error).string();
  if (error) place = path;
  if (!claimed_outputs.insert(place).second && place != "/dev/null")
    throw InputError(path + ": two outputs have this name. Give each its own.");
}

void claim_recording(const std::string& path, const std::vector<std::string>& inputs) {
  claim_output(path, outputs::mmt, inputs);
  const std::string backup = backup_of(path);
  if (backup.empty()) return;
  claim_output(backup, outputs::mmt, inputs);
  if (host::fs::is_directory(backup))
    throw InputError(backup + ": the earlier recording must go here. Move this folder.");
}

bool standard_output_is_free() { return claimed_outputs.count("-") == 0; }

}  // namespace mmusim::cli
