#include <boot/consoles.h>
#include <boot/file_disk.h>
#include <boot/loader.h>
#include <cosim/mmu/operations.h>
#include <explore/reference_file.h>
#include <explore/translate.h>
#include <explore/value_list.h>
#include <fuzz/targets.h>
#include <symbols/object_symbols.h>

#include <mmusim/base/core_set.h>
#include <mmusim/base/error.h>
#include <mmusim/check/findings.h>
#include <mmusim/check/log.h>
#include <mmusim/platform/machine_config.h>
#include <mmusim/platform/settings.h>
#include <mmusim/trace/io/line_reader.h>
#include <mmusim/trace/mmt/format.h>
#include <mmusim/trace/open.h>

#include <zstd.h>

namespace mmusim::fuzz {
namespace {

void read_trace(const std::string& input, const std::string& format, const std::string& columns = {}) {
  ReadOptions options;
  options.columns = columns;
  options.format = format;
  options.skip_bad = input.size() % 2 == 1;
  options.dependences = options.symbols = true;
  const auto source = open_trace(open_bytes(input, "input"), options);
  Batch batch;
  TraceSymbols symbols;
  // A small archive can hold a very long trace.
  for (int batches = 0; batches < 8 && source->read(batch); ++batches) {
    if (!batch.bubbles.empty() && batch.bubbles.size() != batch.references.size())
      throw Error("a reader gave bubbles that do not match its references");
    if (!batch.operations.empty() && batch.operations.size() != batch.references.size())
      throw Error("a reader gave operations that do not match its references");
    if (batch.symbols) symbols.add(*batch.symbols);
    if (!batch.owned.empty() && batch.owned.back().reference >= batch.references.size())
      throw Error("a reader gave an owned range that belongs to no reference");
    for (const Reference& reference : batch.references) {
      const bool is_sound =
          reference.size > 0 && reference.address <= reference.last_byte() && reference.last_byte() <= batch.ceiling;
      if (!is_sound || reference.kind > AccessKind::store)
        throw Error("a reader gave a reference that breaks the rules");
    }
  }
}

/// The first line is what --columns says.
void read_table(const std::string& input) {
  const std::size_t end = std::min(input.find('\n'), input.size());
  read_trace(input.substr(end), "", input.substr(0, end));
}

void read_string_file(const std::string& input) {
  auto stream = open_bytes(input, "input");
  if (!explore::read_reference_file(stream)) stream->refuse("this is no reference string.");
}

/// Mutations never get past a checksum, so the input becomes the payload of a sound block: its type, its count, the
/// rest.
void read_mmt_payload(const std::string& input) {
  if (input.size() < 2) return;
  mmt::FileHeader start{mmt::load<u64>(mmt::magic.data()), mmt::version, 0};
  start.checksum = mmt::header_checksum(start);
  std::string file(mmt::bytes_of(start));
  u32 sequence = 0;
  const auto add_block = [&](mmt::BlockType type, u32 count, std::string_view payload) {
    std::string stored(ZSTD_compressBound(payload.size()), '\0');
    stored.resize(ZSTD_compress(stored.data(), stored.size(), payload.data(), payload.size(), 1));
    mmt::BlockHeader header{type,
                            sequence++,
                            {},
                            count,
                            static_cast<u32>(stored.size()),
                            static_cast<u32>(payload.size()),
                            mmt::checksum(stored),
                            0};
    header.checksum = mmt::header_checksum(header);
    file.append(mmt::bytes_of(header)).append(stored);
  };
  const bool has_events = input[0] == 'e';
  const u32 count = static_cast<u8>(input[1]);
  std::string_view rest = std::string_view(input).substr(2);
  if (input[0] == 's') add_block(mmt::BlockType::symbols, count, std::exchange(rest, {}));
  if (input[0] == 'w') {
    const std::string_view owned = rest.substr(0, count * sizeof(OwnedRange));
    add_block(mmt::BlockType::owned, count, owned);
    rest.remove_prefix(owned.size());
  }
  if (input[0] == 'b') {
    const std::string_view bubbles = rest.substr(0, count * sizeof(u32));
    add_block(mmt::BlockType::bubbles, count, bubbles);
    rest.remove_prefix(bubbles.size());
  }
  if (input[0] == 'o' && !rest.empty()) {
    const std::string_view operations =
        rest.substr(0, sizeof(u32) + static_cast<u8>(rest[0]) * sizeof(Operation) + count * sizeof(u16));
    add_block(mmt::BlockType::operations, count, operations);
    rest.remove_prefix(operations.size());
  }
  const bool has_references = !has_events && input[0] != 's';
  if (has_events) add_block(mmt::BlockType::events, count, rest);
  if (has_references) add_block(mmt::BlockType::references, count, rest);
  add_block(mmt::BlockType::end, 0, mmt::bytes_of(u64{has_references ? count : 0}));
  read_trace(file, "");
}

/// What a config prints must load again.
void read_config(const std::string& input) {
  Settings settings;
  settings.load_toml(input, "input");
  const std::string printed = settings.to_toml();
  try {
    Settings again;
    again.load_toml(printed, "printed");
    again.build();
  } catch (const InputError& error) {
    throw Error(std::string("a printed config was refused: ") + error.what());
  }
}

void read_kernel(const std::string& input) {
  static const MachineConfig config = [] {
    Settings settings;
    settings.set("memory.size", "128 MiB");
    return guest_machine(settings, {});
  }();
  GuestSetup setup;
  guest::Symbols symbols;
  guest::load({{"input", input}, std::nullopt, ""}, config, {}, setup, symbols);
  for (const GuestSetup::Segment& segment : setup.segments) {
    if (segment.address < config.ram_base ||
        segment.address - config.ram_base + segment.bytes.size() > config.ram.bytes)
      throw Error("the loader placed a segment outside RAM");
  }
  symbols.at(setup.entry.value);
}

host::Descriptor file_of(const std::string& input) {
  host::Descriptor file = host::Descriptor::in_memory();
  file.write(input);
  return file;
}

/// As the recorder reads a program. One with nothing to tell counts as refused.
void read_program(const std::string& input) {
  symbols::ObjectSymbols object("input", file_of(input), "/input");
  const std::vector<NamedCode> code = object.code_in(0, std::min<u64>(input.size(), bit(13)));
  for (const NamedCode& named : code) object.frames_at(named.lines.at(0).offset);
  if (object.variables().empty() && code.empty()) throw InputError("input: it has no names.");
}

/// What a guest writes must come back, and must not reach the file.
void read_disk(const std::string& input) {
  const host::Descriptor file = file_of(input);
  guest::FileDisk disk("/proc/self/fd/" + std::to_string(file.get()), false);
  std::vector<u8> bytes(disk.sectors() * DiskImage::sector_bytes);
  disk.read(0, bytes);
  std::reverse(bytes.begin(), bytes.end());
  disk.write(0, bytes);
  std::vector<u8> again(bytes.size());
  disk.read(0, again);
  if (again != bytes || file.read_from_start() != input) throw Error("a disk has lost a write, or changed its file");
}

/// What an operation prints must be read again as the same.
void read_test(const std::string& input) {
  cosim::MmuShape shape;
  shape.levels = shape.host_levels = 3;
  shape.pmp_entries = 4;
  shape.hears_errors = shape.data_has_machine_mode = shape.has_mprv = shape.aborts_data = shape.takes_hlvx = true;
  for (const check::Operation& operation : cosim::parse_operations(input, shape)) {
    check::Operation again;
    check::parse_operation(to_text(operation), false, again);
    if (to_text(again) != to_text(operation)) throw Error("an operation was read back as another");
  }
}

void read_waivers(const std::string& input) {
  LineReader lines(as_utf8(open_bytes(input, "input")));
  check::Waivers().read(lines);
}

/// An odd length makes it RV32.
void read_log(const std::string& input) {
  check::Features features;
  features.is_rv32 = input.size() % 2 == 1;
  features.svnapot = features.svpbmt = !features.is_rv32;
  check::Monitor monitor(features);
  const check::JudgedLog log = check::judge_log(open_bytes(input, "input"), monitor, true);
  if (log.lines_of_findings.size() != monitor.findings().all().size()) throw Error("a finding has no line");
}

Target trace_target(std::string_view format) {
  return {format, [format](const std::string& input) { read_trace(input, std::string(format)); }};
}

}  // namespace

const std::vector<Target>& targets() {
  static const std::vector<Target> all{
      {"detect", [](const std::string& input) { read_trace(input, ""); }},
      trace_target("mmt"),
      {"mmt-payload", read_mmt_payload},
      trace_target("champsim"),
      trace_target("cloudsuite"),
      trace_target("cbp2025"),
      trace_target("drmemtrace-binary"),
      trace_target("gem5-protobuf"),
      trace_target("tarmac"),
      trace_target("cva6"),
      trace_target("lackey"),
      trace_target("pin"),
      trace_target("spike"),
      trace_target("csv"),
      trace_target("access"),
      trace_target("dinero"),
      trace_target("pages"),
      trace_target("gem5-exec"),
      trace_target("gem5-packets"),
      trace_target("qemu"),
      trace_target("drmemtrace"),
      trace_target("memtrace"),
      trace_target("memtrace-x86"),
      trace_target("perf-mem"),
      trace_target("perf-script"),
      trace_target("course"),
      trace_target("dramsim"),
      trace_target("ramulator"),
      {"table", read_table},
      {"config", read_config},
      {"cases", [](const std::string& input) { explore::read_cases(open_bytes(input, "input")); }},
      {"lists", [](const std::string& input) { explore::expand_values(input); }},
      {"refs", [](const std::string& input) { explore::parse_reference_string(input, {}); }},
      {"refs-file", read_string_file},
      {"kernel", read_kernel},
      {"program", read_program},
      {"disk", read_disk},
      {"cores", [](const std::string& input) { CoreSet::parse(input); }},
      {"symbols", [](const std::string& input) { guest::Symbols().read(input, "input"); }},
      {"script", [](const std::string& input) { guest::ScriptConsole(nullptr, input, "input").warning(); }},
      {"operations", read_test},
      {"waivers", read_waivers},
      {"log", read_log},
  };
  return all;
}

bool run(const Target& target, const std::string& input) {
  try {
    target.read(input);
    return true;
  } catch (const InputError&) {
    return false;
  }
}

}  // namespace mmusim::fuzz
