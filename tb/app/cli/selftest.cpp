// `mmusim selftest`: writes stress as a RISC-V program that checks itself.
#include <cli/options.h>
#include <cli/output.h>
#include <selftest/program.h>

#include <mmusim/base/text.h>
#include <mmusim/base/units.h>
#include <mmusim/platform/machine_config.h>

#include <algorithm>
#include <array>

namespace mmusim::cli {
namespace {

u64 parse_physical_address(const std::string& text) {
  const u64 address = parse_digits(text, 16).value_or(~u64{0});
  if (!starts_with(lower(text), "0x") || address >= bit(55))
    throw InputError(quote(text) + " is not a physical address. Write it as in 0x80000000.");
  return address;
}

class SelftestCommand {
 public:
  void declare(CLI::App& parser) {
    parser_ = &parser;
    selftest::Target& target = plan_.target;
    file_.declare(parser, "--out", "Write the program here, as an ELF file")->required();
    declare_seed(parser, plan_.seed);
    add_positive(parser, "--rounds", rounds_, parse_count,
                 fmt::format("Of stress, for each mode; by default {}", selftest::Plan::usual_rounds));
    add_repeated(parser, "--skip-scenario", "NAME", plan_.skipped_scenarios, "Leave it out, to get past a known bug")
        ->delimiter(',');
    add_parsed(
        parser, "--ram-base", "ADDRESS",
        [&](auto& text) { target.ram.start = PhysicalAddress{parse_physical_address(text)}; },
        "Where RAM and the program start; by default 0x80000000");
    add_parsed(
        parser, "--ram-size", "SIZE", [&](auto& text) { target.ram.bytes = parse_size(text); },
        "How much RAM it may use; by default memory.size if that is set, or else 32 MiB");
    add_parsed(
        parser, "--end", "htif|power",
        [&](auto& text) {
          target.ending = parse_choice<selftest::Ending>(std::array{"htif", "power"}, text);
        },
        "End by the word tohost, which is the default, or by the power device");
    add_parsed(
        parser, "--power", "ADDRESS", [&](auto& text) { target.power = parse_physical_address(text); },
        "Where that device is; by default 0x100000");
    add_parsed(
        parser, "--serial", "ADDRESS|none",
        [&](auto& text) {
          target.serial = text == "none" ? std::nullopt : std::optional(parse_physical_address(text));
        },
        "Where a 16550 serial port is; by default 0x10000000");
    add_parsed(
        parser, "--serial-stride", "BYTES", [&](auto& text) { target.serial_stride = parse_size(text); },
        "From one of its registers to the next: 1, which is the default, 2, 4 or 8");
    machine_.declare(parser);
  }

  void execute() {
    take_machine(machine_.settings());
    check_ram();
    check_devices();
    if (rounds_ > 0) plan_.rounds = rounds_;
    file_.open(machine_.files);
    const selftest::Program program = write_program(plan_);
    file_.write(program.elf);
    std::vector<std::string> counts;
    for (const auto& [name, stories, accesses] : program.modes)
      counts.push_back(fmt::format("{} accesses in {}", format_count(accesses), name));
    note(fmt::format("{}: {}", file_.path(), join(counts, ", ")));
    if (program.is_shortened)
      warn("this RAM holds only a part of the usual stress. Run more seeds to make up for that");
  }

 private:
  void take_machine(const Settings& settings) {
    const MachineConfig machine = settings.build();
    constexpr std::array formats{"sv32", "sv39", "sv48", "sv57"};
    const auto* const format = std::find(formats.begin(), formats.end(), machine.mmu.paging.format);
    if (format == formats.end()) throw InputError("paging.format: a self-test takes sv32, sv39, sv48 or sv57.");
    plan_.target.is_rv32 = format == formats.begin();
    if (settings.is_given("paging.format")) plan_.most_levels = 2 + static_cast<unsigned>(format - formats.begin());
    plan_.tlb_entries = machine.mmu.tlb[TlbLevel::first].array.entries;
    plan_.ignores_usage = machine.mmu.paging.usage == UsageMode::none;
    selftest::Region& ram = plan_.target.ram;
    if (parser_->count("--ram-size") == 0 && settings.is_given("memory.size")) ram.bytes = machine.ram.bytes;
    ram.bytes = std::min(ram.bytes, selftest::Target::most_ram);
  }

  void check_ram() const {
    const selftest::Region& ram = plan_.target.ram;
    if (PageSize{}.offset(ram.start) != 0) throw InputError("--ram-base: it must be a multiple of 4 KiB.");
    if (PageSize{}.offset(ram.end()) != 0 || ram.bytes < selftest::Target::least_ram)
      throw InputError("--ram-size: it must be a multiple of 4 KiB, and at least " +
                       format_size(selftest::Target::least_ram) + ".");
    if (!is_reachable(ram.end().value - 1))
      throw InputError("--ram-base: RV32's machine mode cannot reach beyond 4 GiB. Lower this, or --ram-size.");
  }

  void check_devices() const {
    const selftest::Target& target = plan_.target;
    const auto check = [&](const char* option, u64 address, u64 alignment) {
      if (target.ram.holds(PhysicalAddress{address}) || !is_reachable(address) || address % alignment != 0) {
        throw InputError(fmt::format("{}: {:#x} is in RAM, misaligned or out of reach. Give the device's address.",
                                     option, address));
      }
    };
    if (!is_power_of_two(target.serial_stride) || target.serial_stride > 8)
      throw InputError("--serial-stride: it must be 1, 2, 4 or 8.");
    if (target.serial) check("--serial", *target.serial, target.serial_stride);
    if (!target.serial) refuse_options(*parser_, {"--serial-stride"}, "with no serial port");
    if (target.ending == selftest::Ending::power) check("--power", target.power, 4);
    if (target.ending != selftest::Ending::power) refuse_options(*parser_, {"--power"}, "without --end power");
  }

  bool is_reachable(u64 address) const { return !plan_.target.is_rv32 || address < bit(32); }

  const CLI::App* parser_ = nullptr;
  MachineOptions machine_;
  OptionalOutput file_{outputs::self_test};
  selftest::Plan plan_;
  u64 rounds_ = 0;
};

}  // namespace

void add_selftest(CLI::App& app) {
  add_command<SelftestCommand>(app, "selftest", "Write stress as a RISC-V program that checks a whole core's MMU",
                               "  mmusim selftest --out test.elf && mmusim boot --kernel test.elf\n"
                               "  mmusim selftest --seed 7 --set paging.format=sv32 --end power --out test32.elf");
}

}  // namespace mmusim::cli
