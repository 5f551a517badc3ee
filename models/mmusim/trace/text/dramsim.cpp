// The traces of DRAMSim2 and DRAMsim3: an address, a command and a cycle, as in `0x2000D5C0 IFETCH 30`. DRAMSim2's
// third kind has no cycles, and may give the data of a write.
#include <mmusim/base/text.h>
#include <mmusim/base/units.h>
#include <mmusim/trace/text/evidence.h>
#include <mmusim/trace/text/fields.h>
#include <mmusim/trace/text/line_parser.h>

namespace mmusim {
namespace {

struct BusCommand {
  std::string_view name;
  std::optional<AccessKind> kind;  ///< None if it does not go to memory.
};

/// Of the k6 traces. Both simulators take a back-off for a write.
constexpr std::array<BusCommand, 9> bus_commands{{
    {"p_mem_rd", AccessKind::load},
    {"p_mem_wr", AccessKind::store},
    {"p_fetch", AccessKind::fetch},
    {"p_lock_rd", AccessKind::load},
    {"p_lock_wr", AccessKind::store},
    {"boff", AccessKind::store},
    {"p_i/o_rd", std::nullopt},
    {"p_i/o_wr", std::nullopt},
    {"p_int_ack", std::nullopt},
}};

std::optional<BusCommand> find_bus_command(std::string_view word) {
  if (const auto kind = parse_access_word(word)) return BusCommand{word, kind};
  for (const BusCommand& command : bus_commands) {
    if (equal_ignoring_case(command.name, word)) return command;
  }
  return std::nullopt;
}

class DramSimParser final : public LineParser {
 public:
  DramSimParser(const TextSample& sample, const ReadOptions& options)
      : addresses_(AddressColumn::hex_once_named(options)) {
    for (const std::string_view line : sample) {
      if (const Fields fields(line); find_bus_command(fields[1])) addresses_.observe(fields[0]);
    }
  }

  Parsed parse(std::string_view line) override {
    const Fields fields(line);
    if (fields.size() == 0) return Parsed::nothing();
    const auto command = find_bus_command(fields[1]);
    if (!looks_numeric(fields[0]) || (!command && !has_hex_prefix(fields[0]))) return Parsed::foreign();
    if (!command) return Parsed::damaged("there is no such command");
    if (fields.size() > 3) return Parsed::damaged("there is more than an address, a command and a cycle");
    return command->kind ? Parsed::one(*command->kind, addresses_.parse(fields[0])) : Parsed::no_access();
  }

  Verdict weigh(const TextSample& sample) const override {
    TimeColumn cycles;
    Tally sizes;
    Tally wide_addresses;
    Tally without_cycles;
    for (const std::string_view line : sample) {
      const Fields fields(line);
      const auto command = find_bus_command(fields[1]);
      if (!command || !looks_numeric(fields[0])) continue;
      cycles.add(parse_digits(fields[2], 10));
      sizes.add(holds_usual_size(fields[2]));
      wide_addresses.add(fields[0].size() > 2);
      if (command->kind != AccessKind::store) without_cycles.add(fields.size() == 2);
    }
    if (!wide_addresses.majority()) return {Verdict::Fit::implausible, "the first column does not hold addresses"};
    if (without_cycles.nearly_all()) return {};
    if (!cycles.runs_forward()) return {Verdict::Fit::implausible, "the third column does not hold rising cycles"};
    if (sizes.nearly_all()) return {Verdict::Fit::doubtful, "DRAMSim's third column is a cycle", "address,access,size"};
    if (cycles.stands_still())
      return {Verdict::Fit::doubtful, "DRAMSim's third column is a cycle", "address,access,pid"};
    return {};
  }

  const char* example() const override { return "0x2000D5C0 READ 30"; }
  void confirm(SourceStatus& status) const override { addresses_.confirm(status); }

 private:
  AddressColumn addresses_;
};

}  // namespace

std::unique_ptr<LineParser> make_dramsim_parser(const TextSample& sample, const ReadOptions& options) {
  return std::make_unique<DramSimParser>(sample, options);
}

}  // namespace mmusim
