#include <cli/trace_output.h>

#include <mmusim/base/text.h>
#include <mmusim/base/units.h>
#include <mmusim/trace/trace_writer.h>

#include <fmt/format.h>

#include <filesystem>

namespace mmusim::cli {
namespace {

/// mmusim tells a format by content, but other programs go by the name.
void warn_of_suffix(const std::string& path, std::string_view format) {
  const std::string suffix = lower(std::filesystem::path(path).extension().string());
  for (const char* packed : {".gz", ".xz", ".zst", ".bz2", ".lz4"}) {
    if (suffix == packed) warn(path + " is not compressed as its name says. Write to --out -, and pipe that on");
  }
  for (const OutputFormat& other : output_formats()) {
    if (format == "mmt" && other.name != format && starts_with(suffix, fmt::format(".{}", other.name)))
      return warn(fmt::format("{} is in the mmt format, whatever its name. Pass --to {}", path, other.name));
  }
}

}  // namespace

void TraceOutput::declare(CLI::App& parser) {
  parser.add_option("--out", path_, "The file to write; - is standard output")->type_name("FILE")->required();
  parser.add_option("--to", format_, "One of " + join(names_in(output_formats()), ", ") + "; by default mmt")
      ->type_name("F");
  declare_force(parser);
}

void TraceOutput::claim(const std::vector<std::string>& inputs) const {
  const std::string_view format = find_named(output_formats(), format_, "output format").name;
  claim_output(path_, format == "mmt" ? outputs::mmt : outputs::foreign_trace, inputs);
}

void TraceOutput::write(TraceSource& source) const {
  const OutputFormat& format = find_named(output_formats(), format_, "output format");
  OutputFile file(path_);
  u64 bytes = 0;
  u64 references = 0;
  const auto writer = format.make([&](std::string_view piece) {
    file.write(piece);
    bytes += piece.size();
  });
  for (Batch batch; source.read(batch); references += batch.references.size()) writer->write(batch);
  writer->finish();
  file.commit();
  for (const std::string& warning : writer->warnings()) warn(warning);
  warn_of_suffix(path_, format.name);
  if (!standard_output_is_free()) return;
  print(fmt::format("{}: {} references in {}, {:.2f} bytes each ({} to {})\n", path_, format_count(references),
                    format_rough_size(bytes), ratio(bytes, references), source.status().format, format.name));
}

}  // namespace mmusim::cli
