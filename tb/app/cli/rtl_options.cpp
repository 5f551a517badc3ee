#include <cli/overwrite.h>
#include <cli/program.h>
#include <cli/rtl_options.h>

#include <mmusim/base/output_file.h>

namespace mmusim::cli {
namespace {

PageFlags parse_flag_letters(const std::string& text) {
  const std::string letters = describe(PageFlags::all);
  PageFlags flags = PageFlags::none;
  for (const char letter : lower(text)) {
    const std::size_t position = letters.find(letter);
    if (position == std::string::npos) throw InputError(quote(text) + " must be some of the letters " + letters);
    flags |= static_cast<PageFlags>(1U << position);
  }
  return flags;
}

bool opens_verilog(const std::string& line) {
  constexpr std::array keywords{"module", "endmodule", "package",    "interface", "typedef",
                                "bind",   "parameter", "localparam", "function"};
  const std::string word = line.substr(0, line.find_first_of(" \t"));
  return line[0] == '`' || std::count(keywords.begin(), keywords.end(), word) > 0;
}

/// By its suffix, or else by its content. What cannot be looked into, such as a pipe, is a trace.
bool is_verilog(const std::string& path) {
  constexpr std::array suffixes{".v", ".sv", ".vh", ".svh", ".vp", ".svp", ".vlt", ".c", ".cc", ".cpp"};
  const std::string suffix = lower(host::fs::path(path).extension().string());
  if (std::count(suffixes.begin(), suffixes.end(), suffix) > 0) return true;
  std::error_code ignored;
  if (!host::fs::is_regular_file(path, ignored)) return false;
  const std::string start(open_file(path)->peek(bit(16)));
  const host::Words lines = split(start, "\n");
  return start.find('\0') == std::string::npos && std::any_of(lines.begin(), lines.end(), opens_verilog);
}

}  // namespace

void declare_unit(CLI::App& parser, std::string& unit) {
  parser.add_option("--unit", unit, "tlb, the default, or mmu: a TLB with its walker and permission check")
      ->check(CLI::IsMember({"tlb", "mmu"}).description(""))
      ->type_name("NAME");
}

std::vector<const CLI::Option*> declare_mmu_features(CLI::App& parser, std::vector<std::string>& extensions,
                                                     unsigned& physical_bits) {
  return {add_repeated(parser, "--rtl-extensions", "LIST", extensions, "It has svnapot, svpbmt or both")
              ->delimiter(',')
              ->transform(CLI::IsMember({"svnapot", "svpbmt"}, CLI::ignore_case).description("")),
          add_parsed(
              parser, "--rtl-physical-bits", "N",
              [&physical_bits](auto& text) { physical_bits = parse_within(text, 20, 56); },
              "The width of its physical addresses, if that is less than its ports'")};
}

void RtlOptions::declare(CLI::App& parser) {
  declare_unit(parser, unit_);
  declare_rtl_level(parser, cosim.level);
  of_tlb_.push_back(parser.get_option("--rtl-level"));
  declare_wave(parser);
  declare_design(parser);
  declare_tlb_habits(parser);
  declare_mmu_habits(parser);
}

void RtlOptions::declare_for_mmu(CLI::App& parser) {
  declare_unit(parser, unit_);
  parser.get_option("--unit")->description("It must be mmu: a TLB with its walker and permission check");
  declare_wave(parser);
  declare_design(parser);
  declare_mmu_habits(parser);
}

void RtlOptions::declare_wave(CLI::App& parser) {
  parser.add_option("--wave", cosim.wave.path, "Write a waveform, as .fst or .vcd")->type_name("FILE");
  add_parsed(
      parser, "--wave-window", "A..B",
      [this](auto& text) { std::tie(cosim.wave.first, cosim.wave.last) = parse_count_range(text); },
      "Only these cycles of the RTL's clock")
      ->needs("--wave");
}

void RtlOptions::declare_design(CLI::App& parser) {
  parser.option_defaults()->group("Your own design (--template prints a wrapper for it)");
  CLI::Option* const top = parser.add_option("--top", cosim.source.top, "Its top module")->type_name("NAME");
  add_operands(parser, "--rtl", cosim.source.files, "Its Verilog files, and any +incdir+ or +define+")
      ->type_name("FILE")
      ->needs(top);
  for (auto& [flag, values] : for_verilator_)
    add_repeated(parser, flag, "TEXT", values, "As for Verilator")->needs(top);
  parser.add_flag("--no-assertions", has_no_assertions_, "Leave its assertions out")->needs(top);
}

void RtlOptions::declare_tlb_habits(CLI::App& parser) {
  cosim::TlbHabits& habits = cosim.habits;
  parser.option_defaults()->group("What the ports of your TLB cannot say");
  of_tlb_.insert(
      of_tlb_.end(),
      {add_parsed(
           parser, "--rtl-latency", "N", [&habits](auto& text) { habits.latency = parse_within(text, 0, 1000); },
           "Cycles until a lookup's answer, if it has no lookup_done_o")
           ->needs("--top"),
       parser.add_flag("--rtl-one-at-a-time", habits.one_at_a_time, "It takes one operation in a cycle")
           ->needs("--top"),
       parser
           .add_flag("--rtl-fill-after-miss", habits.fills_after_miss, "It takes only a fill of what has just missed")
           ->needs("--top"),
       parser.add_flag("--rtl-no-overlap", habits.forbids_overlap, "It must never hold two entries for one address")
           ->needs("--top"),
       add_parsed(
           parser, "--rtl-flags", "LETTERS", [&habits](auto& text) { habits.flags = parse_flag_letters(text); },
           "The flags that it stores, of rwxugad")
           ->needs("--top"),
       add_parsed(
           parser, "--rtl-page-sizes", "LIST",
           [&habits](auto& text) {
             for (const std::string& size : split(text, ",")) habits.page_sizes.push_back(parse_page_size(size));
           },
           "The sizes of page that it holds, as in 4K,1G")
           ->needs("--top"),
       parser.add_option("--checker", checker_, "scoreboard, the default for yours, or lockstep")
           ->check(CLI::IsMember({"lockstep", "scoreboard"}))
           ->type_name("")});
}

void RtlOptions::declare_mmu_habits(CLI::App& parser) {
  parser.option_defaults()->group("What the ports of your MMU cannot say");
  of_mmu_ = declare_mmu_features(parser, cosim.extensions, cosim.physical_bits);
}

void RtlOptions::complete(std::vector<std::string>& operands) {
  for (const CLI::Option* option : is_mmu() ? of_tlb_ : of_mmu_) {
    if (option->count() > 0) throw InputError(option->get_name() + " is for --unit " + (is_mmu() ? "tlb." : "mmu."));
  }
  cosim::RtlSource& source = cosim.source;
  for (host::Words* words : {&operands, &source.files}) {
    const auto is_file = [](auto& word) { return !starts_with(word, "+incdir+") && !starts_with(word, "+define+"); };
    const auto others = std::stable_partition(words->begin(), words->end(), is_file);
    source.options.insert(source.options.end(), others, words->end());
    words->erase(others, words->end());
  }
  take_traces_from_files(operands);
  for (const auto& [flag, values] : for_verilator_) {
    const bool stands_apart = flag == "-f" || flag == "-F" || flag == "-y";
    for (const std::string& value : values) {
      if (stands_apart) source.options.push_back(flag);
      source.options.push_back(stands_apart ? value : flag + value);
    }
  }
  if (!source.is_own() && inputs().empty()) throw InputError("--top needs --rtl FILE... or -f FILE.");
  source.has_assertions = !has_no_assertions_;
  cosim.is_lockstep = checker_.empty() ? source.is_own() : checker_ == "lockstep";
}

void RtlOptions::take_traces_from_files(std::vector<std::string>& operands) {
  host::Words& files = cosim.source.files;
  if (files.empty()) return;
  const auto traces = std::stable_partition(files.begin() + 1, files.end(), is_verilog);
  if (traces == files.end()) return;
  operands.insert(operands.end(), traces, files.end());
  files.erase(traces, files.end());
  // Traces become processes in the order in which they were typed.
  const host::Words typed = command_line_without({});
  const auto place = [&](const std::string& word) { return std::find(typed.begin(), typed.end(), word); };
  std::stable_sort(operands.begin(), operands.end(), [&](auto& a, auto& b) { return place(a) < place(b); });
}

void RtlOptions::claim_waves(const Settings& settings, const std::vector<std::string>& all_inputs) const {
  if (cosim.wave.format() == cosim::WaveFormat::none) return;
  const std::size_t cores = cosim.runs_alone ? 1 : settings.build().cores.topology.cores;
  if (cores > 1 && is_written_in_place(cosim.wave.path))
    throw InputError("--wave: each core has a waveform of its own, so name a file.");
  for (std::size_t core = 0; core < cores; ++core) {
    const std::string path = cosim.wave_of(core).path;
    claim_output(path, outputs::waveform, all_inputs);
    if (!is_written_in_place(path)) const OutputFile can_be_written(path);
  }
}

host::Words RtlOptions::design_words() const {
  const cosim::RtlSource& source = cosim.source;
  host::Words words = source.options;
  if (!source.is_own()) words.insert(words.end(), {"--top", source.top});
  if (!source.files.empty()) words.emplace_back("--rtl");
  words.insert(words.end(), source.files.begin(), source.files.end());
  if (has_no_assertions_) words.emplace_back("--no-assertions");
  for (const CLI::Option* option : of_mmu_) {
    if (option->count() > 0) words.insert(words.end(), {option->get_name(), join(option->results(), ",")});
  }
  return words;
}

std::vector<std::string> RtlOptions::inputs() const {
  std::vector<std::string> all = cosim.source.files;
  for (const char* flag : {"-f", "-F"})
    all.insert(all.end(), for_verilator_.at(flag).begin(), for_verilator_.at(flag).end());
  return all;
}

}  // namespace mmusim::cli
