// Opens a trace of any format, told by its content.
#pragma once

#include <mmusim/trace/io/byte_stream.h>
#include <mmusim/trace/source.h>

#include <array>

namespace mmusim {

/// What numbers mean where the file does not say.
enum class NumberFormat : u8 { pages, decimal, hex };
inline constexpr std::array number_format_names{"pages", "decimal", "hex"};

struct ReadOptions {
  std::string format;  ///< One of `trace_format_names()`, or empty to tell by content.
  PageSize page_size;  ///< What a page number is multiplied by.
  bool bare_numbers_are_pages = false;
  bool skip_bad = false;
  std::string columns{};     ///< Makes any text a table with these, as in `pid,access,address:hex,skip`.
  bool dependences = false;  ///< Fills in `Batch::operations`, where the format has them.
  bool symbols = false;      ///< The same for `Batch::symbols` and `Batch::owned`.

  std::optional<NumberFormat> number_format() const;
};

std::vector<std::string> trace_format_names();
/// Throws an InputError that names the option, if the format or the columns are unknown or at odds.
void validate(const ReadOptions& options);

std::unique_ptr<TraceSource> open_trace(std::unique_ptr<ByteStream> stream, const ReadOptions& options = {});
/// `-` is standard input.
std::unique_ptr<TraceSource> open_trace(const std::string& path, const ReadOptions& options = {});

}  // namespace mmusim
