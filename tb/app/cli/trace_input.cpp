#include <cli/interrupt.h>
#include <cli/program.h>
#include <cli/progress.h>
#include <cli/trace_input.h>
#include <record/live_trace.h>

#include <unistd.h>

namespace mmusim::cli {

std::unique_ptr<TraceSource> open_program(record::Extras extras) {
  return interruption().watch(
      std::make_unique<record::LiveTrace>(program_words(), STDERR_FILENO, extras, &interruption()));
}

CLI::Option* TraceInput::declare(CLI::App& parser, const std::string& help) {
  parser_ = &parser;
  CLI::Option* const operand = parser.add_option("TRACE", path_, help)->type_name("");
  declare_read_options(parser, reading);
  return operand;
}

bool TraceInput::is_given() const { return !path_.empty() || !program_words().empty(); }
bool TraceInput::is_file() const { return !path_.empty() && program_words().empty(); }
std::string TraceInput::name() const { return program_words().empty() ? path_ : program_words()[0]; }

std::unique_ptr<TraceSource> TraceInput::open() const {
  if (path_.empty() == program_words().empty())
    throw InputError("name one trace, or - for standard input, or a program after --.");
  if (path_.empty()) refuse_read_options(*parser_);
  auto source = path_.empty() ? open_program() : interruption().watch(open_trace(path_, reading));
  catch_interrupts();
  return with_progress(std::move(source));
}

}  // namespace mmusim::cli
