// `mmusim boot`: runs firmware and a kernel, a bare program, or a Linux program as a guest's job.
#include <boot/consoles.h>
#include <boot/file_disk.h>
#include <boot/guest_recorder.h>
#include <boot/job.h>
#include <boot/loader.h>
#include <cli/cosim_outcome.h>
#include <cli/cosim_report.h>
#include <cli/interrupt.h>
#include <cli/program.h>
#include <cli/simulation.h>
#include <cli/summary.h>

#include <mmusim/base/units.h>

namespace mmusim::cli {
namespace {

constexpr const char* debian_firmware = "/usr/lib/riscv64-linux-gnu/opensbi/generic/fw_dynamic.bin";

guest::NamedBytes read_named(const std::string& path) { return {path, host::read_file(path)}; }

/// The guest has not ended by itself.
bool is_cut_off(const Json& ending) {
  return ending == "stopped" || ending == "interrupted" || ending == "script_ended" || ending == "script_failed";
}

class BootCommand : public SimulationCommand {
 public:
  void declare(CLI::App& parser) {
    const auto add_file = [&](const char* name, std::string& path, const char* help) {
      return parser.add_option(name, path, help)->type_name("FILE");
    };
    add_file("--kernel", kernel_, "A Linux Image or an ELF file; by default the one that ./dev linux builds");
    add_file("--initrd", initrd_, "The kernel's initial RAM disk");
    add_file("--firmware", firmware_, "By default Debian's OpenSBI; none starts the kernel in machine mode");
    CLI::Option* const disk = add_file("--disk", disk_path_, "A raw image, which the guest sees as /dev/vda");
    parser.add_flag("--write-disk", writes_disk_, "Let the guest's writes reach that file")->needs(disk);
    parser.add_option("--append", chosen_.command_line, "The kernel's command line; by default console=ttyS0")
        ->type_name("TEXT");
    add_file("--script", script_, "Lines of 'wait TEXT', 'type TEXT', 'fail TEXT' and 'end', in place of the terminal");
    add_repeated(parser, "--symbols", "FILE", symbol_files_, "An ELF file or a System.map, to name addresses by");
    add_file("--record", record_path_, "Keep the guest's references as a .mmt trace");
    add_parsed(
        parser, "--max-instructions", "N", [this](auto& text) { most_instructions_ = parse_count(text); },
        "Take the guest for hung after so many; by default 5G, or no limit at a terminal");
    declare_machine_and_outputs(parser);
    parser.get_option("--check")->description("Judge every translation by the specification, and warn of stale ones");
    parser.add_flag("--cosim", cosimulates_, "Translate by a Verilog MMU, with --unit mmu");
    rtl_.declare_for_mmu(parser);
    outcome_.declare(parser);
  }

  void execute() {
    Settings settings = machine_.settings();
    if (!settings.is_given("memory.size")) settings.set("memory.size", "128 MiB");
    // What no guest can run on is refused before any RTL is built.
    const guest::BootFiles files = read_files(guest_machine(settings, options_).ram.bytes);
    const auto cosimulation = build_design(settings);
    const MachineConfig config = guest_machine(settings, options_);
    open_outputs(config);
    guest::load(files, config, chosen_, setup_, symbols_);
    connect_to_host();
    if (cosimulation) return cosimulate(*cosimulation, settings, config);
    Json result = run(settings, config);
    conclude(result, "");
    require_good_ending(result);
  }

 private:
  void cosimulate(cosim::Cosimulation& cosimulation, const Settings& settings, const MachineConfig& config) {
    Json result = outcome_.gather(cosimulation, "mmusim.boot/1", [&] {
      Json counts = run(settings, config);
      cosimulation.conclude(counts);
      return counts;
    });
    outcome_.complete(result);
    if (result.contains("boot")) {
      conclude(result, summarise_cosim(result["cosim"], false));
      if (result["cosim"]["mismatches"] == 0) require_good_ending(result);
    } else {
      warn_all(result["warnings"]);
      deliver_verdict(result, "");
    }
    outcome_.require_pass(result["cosim"]);
  }

  guest::BootFiles read_files(u64 ram_bytes) {
    std::error_code ignored;
    if (kernel_.empty()) kernel_ = host::installed_file("guest/Image");
    if (kernel_ == host::installed_file("guest/Image") && !host::fs::exists(kernel_, ignored))
      throw InputError("there is no kernel. Name one with --kernel, or build one with ./dev linux.");
    guest::BootFiles files{read_named(kernel_), std::nullopt, initrd_.empty() ? "" : host::read_file(initrd_)};
    if (firmware_.empty()) firmware_ = guest::runs_alone(files.kernel) ? "none" : debian_firmware;
    if (firmware_ == debian_firmware && !host::fs::exists(firmware_, ignored))
      throw InputError("there is no firmware. Install the opensbi package, or name some with --firmware.");
    if (firmware_ != "none") files.firmware = read_named(firmware_);
    note_what_is_given();

    const host::fs::path map = host::fs::path(kernel_).replace_filename("System.map");
    if (symbol_files_.empty() && !guest::is_elf(files.kernel.bytes) && host::fs::exists(map, ignored))
      symbol_files_.push_back(map);
    for (const std::string& path : symbol_files_) symbols_.read(host::read_file(path), path);
    other_inputs_ = symbol_files_;
    other_inputs_.insert(other_inputs_.end(), {kernel_, initrd_, firmware_, disk_path_, script_});
    chosen_.seed = options_.seed;
    if (program_words().empty()) return files;

    other_inputs_.push_back(program_words()[0]);
    job_.emplace(program_words(), !initrd_.empty(), symbols_).pack_into(files.initrd, ram_bytes);
    chosen_.command_line += fmt::format(" {}", guest::Job::kernel_words);
    return files;
  }

  /// With the config, this is what it takes to boot the same guest again.
  void note_what_is_given() {
    for (const auto& [option, value] : {std::pair{"kernel", kernel_},
                                        {"initrd", initrd_},
                                        {"firmware", firmware_},
                                        {"disk", disk_path_},
                                        {"script", script_},
                                        {"append", chosen_.command_line}}) {
      if (!value.empty()) given_[option] = value;
    }
  }

  std::unique_ptr<cosim::Cosimulation> build_design(Settings& settings) {
    std::vector<std::string> no_operands;
    rtl_.complete(no_operands);
    if (!no_operands.empty())
      throw InputError("--rtl: " + no_operands[0] + " is not a Verilog file. A program for the guest goes after --.");
    if (!cosimulates_) {
      refuse_options(*parser_, {"--unit", "--top", "--wave", "--rtl-extensions", "--rtl-physical-bits"},
                     "without --cosim");
      refuse_options(*parser_, CosimOutcome::names(), "without --cosim");
      return nullptr;
    }
    if (!rtl_.is_mmu()) throw InputError("--cosim: a guest boots on a whole MMU. Add --unit mmu.");
    for (const std::string& input : rtl_.inputs()) other_inputs_.push_back(input);
    for (const std::string& input : outcome_.inputs()) other_inputs_.push_back(input);
    rtl_.claim_waves(settings, inputs());
    outcome_.prepare(*parser_, inputs());
    // The guest is told only of what the design has.
    for (const char* extension : {"svnapot", "svpbmt"})
      settings.set(std::string("paging.") + extension, rtl_.cosim.has_extension(extension) ? "true" : "false");
    rtl_.cosim.boots = true;
    rtl_.cosim.seed = options_.seed;
    auto cosimulation = cosim::cosimulate_mmu(rtl_.cosim, settings);
    options_.configure = [design = cosimulation.get()](MachineConfig& machine) { design->install(machine); };
    keep_waves_ = [design = cosimulation.get()] { design->keep_waves(); };
    return cosimulation;
  }

  /// The console, the disk, the job and the recorder.
  void connect_to_host() {
    std::FILE* const free_stream = standard_output_is_free() ? stdout : stderr;
    std::FILE* const shown = job_ ? nullptr : free_stream;
    if (!disk_path_.empty()) setup_.disk = &disk_.emplace(disk_path_, writes_disk_);
    if (!record_path_.empty()) {
      if (record_path_ == "-") throw InputError("--record: standard output is the guest's. Name a file.");
      claim_recording(record_path_, inputs());
      recorder_.emplace(record_path_, options_.warmup == 0 && !options_.limit);
    }
    if (!script_.empty()) {
      console_ = std::make_unique<guest::ScriptConsole>(shown, host::read_file(script_), script_);
    } else if (!job_ && guest::TerminalConsole::is_available()) {
      note("Ctrl-A and then X stops the guest.");
      console_ = std::make_unique<guest::TerminalConsole>(shown);
    } else {
      console_ = std::make_unique<guest::OutputConsole>(shown);
    }
    setup_.console = console_.get();
    setup_.most_instructions = most_instructions_.value_or(console_->is_live() ? ~u64{0} : 5'000'000'000);
    setup_.lists_operations = recorder_.has_value();
    setup_.symbol_at = [this](u64 address) { return symbols_.at(address); };
    setup_.connect = [this](BoardWires& wires) {
      console_->connect(wires);
      if (job_) job_->connect(wires);
      options_.on_progress = [&wires](u64 /*references*/) {
        if (interruption().is_requested()) wires.end(GuestEnding::interrupted);
      };
    };
    options_.listen = [this](Listener& listener) {
      if (job_) job_->listen(listener, standard_output_is_free() ? "-" : "/dev/stderr");
      if (recorder_) recorder_->listen(listener);
    };
    catch_terminations();
  }

  Json run(const Settings& settings, const MachineConfig& config) {
    try {
      Json result;
      observe([&] { result = boot(settings, config, setup_, options_); });
      failure_ = console_->failure();
      if (job_ && !job_->status() && !is_cut_off(result["boot"]["ending"]))
        throw Error("the guest turned itself off before the program had ended.");
      for (const std::string& warning : warnings(result["boot"]["ending"])) result["warnings"].push_back(warning);
      console_.reset();
      return result;
    } catch (const Error&) {
      std::fflush(stdout);
      if (job_) note("the guest's console ended so:\n" + console_->latest());
      if (!job_ && initrd_.empty() && console_->latest().find("Kernel panic") != std::string::npos)
        note("Linux needs something to run. Name a static program after --, or an --initrd, or a --disk and its root.");
      if (const auto warning = console_->warning()) warn(*warning);
      throw;
    }
  }

  std::vector<std::string> warnings(const Json& ending) const {
    std::vector<std::string> all;
    if (const auto warning = console_->warning()) all.push_back(*warning);
    if (job_ && job_->had_late_input())
      all.emplace_back(
          "the guest had to wait for its input, so its counts depend on the host. Give the input as a file");
    if (writes_disk_ && is_cut_off(ending))
      all.push_back("the guest was stopped as by a power cut, so " + disk_path_ + " lacks whatever it had not synced");
    return all;
  }

  void conclude(Json& result, const std::string& last_words) {
    std::fflush(stdout);
    result["boot"]["kernel"] = kernel_;
    result["boot"]["given"] = given_;
    if (job_) result["boot"]["program"] = program_words();
    if (recorder_) note(fmt::format("{}: {} references", record_path_, format_count(recorder_->finish())));
    warn_all(result["warnings"]);
    write_page(result);
    const std::string summary = summarise(result) + last_words;
    output_.deliver(result, job_ ? "" : "\n" + summary);
    if (job_ && standard_output_is_free()) std::fputs(summary.c_str(), stderr);
  }

  void require_good_ending(const Json& result) const {
    if (job_ && job_->status().value_or(0) != 0) throw CLI::RuntimeError(*job_->status());
    if (failure_) throw Error(*failure_);
    if (result["boot"]["ending"] == "failed")
      throw Error(
          fmt::format("the guest turned itself off with failure code {}.", result["boot"]["status"].get<u64>()));
  }

  std::string kernel_;
  std::string initrd_;
  std::string firmware_;
  std::string disk_path_;
  std::string script_;
  std::string record_path_;
  std::vector<std::string> symbol_files_;
  std::optional<u64> most_instructions_;
  bool writes_disk_ = false;
  bool cosimulates_ = false;
  RtlOptions rtl_;
  CosimOutcome outcome_{rtl_, machine_};
  Json given_;
  std::optional<std::string> failure_;  ///< By the script.

  guest::Chosen chosen_{"console=ttyS0", {}};
  guest::Symbols symbols_;
  GuestSetup setup_;
  std::optional<guest::Job> job_;
  std::optional<guest::FileDisk> disk_;
  std::optional<guest::GuestRecorder> recorder_;
  std::unique_ptr<guest::OutputConsole> console_;
};

}  // namespace

void add_boot(CLI::App& app) {
  add_command<BootCommand>(
      app, "boot", "Run a RISC-V kernel, such as Linux, on the MMU or on a Verilog one",
      "  mmusim boot --kernel traces/guests/pager --set cpu.cores=2 --check\n"
      "  mmusim boot --kernel traces/guests/pager --cosim --unit mmu --set paging.format=sv39\n"
      "  riscv64-linux-gnu-gcc -O2 -static -o hash traces/programs/hash.c && mmusim boot -- ./hash");
}

}  // namespace mmusim::cli
