#include <mmusim/base/units.h>
#include <mmusim/check/words.h>
#include <mmusim/observe/explanation.h>
#include <mmusim/observe/hart_profile.h>
#include <mmusim/observe/specification_check.h>
#include <mmusim/platform/board.h>
#include <mmusim/platform/boot.h>
#include <mmusim/platform/result.h>

#include <fmt/format.h>

namespace mmusim {
namespace {

SpecificationCheck::Options check_options(const MachineConfig& config) {
  const PagingConfig& paging = config.mmu.paging;
  const auto usage = paging.usage == UsageMode::fault      ? check::UsageScheme::fault
                     : paging.usage == UsageMode::hardware ? check::UsageScheme::update
                                                           : check::UsageScheme::ignore;
  return {{false, usage, paging.svnapot, paging.svpbmt},
          config.cores.topology.cores,
          config.mmu.tlb.coalesce,
          !config.mmu.make_external};
}

/// A kernel makes a record of every frame as it starts, so ample memory would slow its boot.
Settings for_guest(Settings settings) {
  if (settings.is_automatic("memory.size")) settings.set("memory.size", "128 MiB");
  return settings;
}

class BootRun {
 public:
  BootRun(const Settings& settings, const MachineConfig& config, const GuestSetup& guest, const RunOptions& options)
      : settings_(settings),
        config_(config),
        guest_(guest),
        options_(options),
        experiment_(options, stats_),
        board_("board", config, *guest.console, guest.disk, experiment_, {Clock{}, stats_}),
        misses_(stats_.events(), riscv::base_page),
        harts_(stats_.events(), config.cores.topology.cores, stats_),
        listener_(stats_.events()) {
    if (board_.turns() != nullptr) {
      experiment_.watch(*board_.turns());
    } else {
      experiment_.watch(board_.cpu(0));
    }
    if (options.check) {
      check_.emplace(stats_.events(), check_options(config), board_.ram.contents(), config.ram_base, stats_);
      board_.harts.answer_stands = [this](const auto& request, auto answer) { return check_->stands(request, answer); };
    }
    if (const auto range = options.explained) explanation_.emplace(stats_.events(), range->first, range->second);
    if (options.warmup == 0 && !options.limit) listener_.on(this, &BootRun::on_mark);
    if (options.listen) options.listen(listener_);
    if (guest.connect) guest.connect(board_.wires);
    power_on();
  }

  Json run() {
    run_kernel();
    if (options_.on_explanation) options_.on_explanation(stats_.events().keep<Narrator>().journal().take_notes());
    Measurement measured;
    try {
      measured = experiment_.measurement();
    } catch (const Mismatch& mismatch) {
      throw Mismatch(fmt::format("mismatch at cycle {}: {}\n  guest:   {}", experiment_.end().value, mismatch.what(),
                                 whereabouts(board_.harts.latest)));
    } catch (const Standstill&) {
      give_up("the guest hangs: every core waits for an interrupt, and none can come.");
    }
    require_good_ending();
    Json result = marked_ ? *marked_ : describe(measured);
    result["boot"] = {{"ending", guest_ending_names.at(raw(*board_.wires.ending))},
                      {"status", board_.wires.status},
                      {"is_marked", has_begun_}};
    result["partial"] = board_.wires.ending == GuestEnding::interrupted;
    if (check_) add_stale_uses(result);
    return result;
  }

 private:
  void power_on() {
    for (const auto& [address, bytes] : guest_.segments) {
      if (!bytes.empty() && !board_.ram.holds(address - config_.ram_base, bytes.size()))
        throw InputError(fmt::format("the guest's {} at {:#x} do not fit its RAM. Raise memory.size.",
                                     format_size(bytes.size()), address.value));
      board_.ram.contents().write(address - config_.ram_base,
                                  {reinterpret_cast<const u8*>(bytes.data()), bytes.size()});
    }
    if (guest_.htif)
      board_.harts.htif.emplace(*guest_.htif, board_.ram, config_.ram_base, *guest_.console, board_.wires);
    board_.harts.instructions_left = guest_.most_instructions;
    board_.harts.lists_operations = guest_.lists_operations || config_.cpu.uses_timestamps();
    for (std::size_t core = 0; core < board_.wires.harts.size(); ++core) {
      riscv::Hart& hart = board_.source(core).power_on(guest_.entry.value);
      hart.x[10] = core;
      std::copy(guest_.arguments.begin(), guest_.arguments.end(), hart.x.begin() + 11);
    }
  }

  void on_mark(const event::HartMarked& mark) {
    if (mark.number == raw(Mark::end) && !marked_) marked_ = describe(experiment_.so_far());
    if (mark.number != raw(Mark::begin)) return;
    experiment_.restart();
    marked_.reset();
    has_begun_ = true;
  }

  Json describe(const Measurement& measured) const {
    const Workload no_traces;
    return detail::describe_boot({settings_, config_, options_, no_traces, measured, misses_, {}});
  }

  std::string place(u64 pc) const {
    const std::string symbol = guest_.symbol_at(pc);
    return fmt::format("pc {:#x}{}", pc, symbol.empty() ? "" : " (" + symbol + ")");
  }

  std::string whereabouts(CoreId core) {
    const riscv::Hart& hart = board_.source(raw(core)).hart();
    return fmt::format("core {} {} at {}, in {} mode", raw(core), hart.is_waiting() ? "waits" : "is", place(hart.pc),
                       name_of(hart.csrs.mode));
  }

  void require_good_ending() {
    const GuestEnding ending = *board_.wires.ending;
    if (ending == GuestEnding::out_of_instructions)
      give_up(fmt::format("the guest has not ended after {} instructions. If it needs more, raise --max-instructions.",
                          format_count(guest_.most_instructions)));
    if (ending == GuestEnding::trap_loop)
      give_up("the guest traps for ever: its handler's first instruction traps too.");
    if (ending == GuestEnding::panic) give_up("the guest's kernel has panicked.");
  }

  [[noreturn]] void give_up(std::string message) {
    constexpr std::size_t most_shown = 8;
    for (std::size_t number = 0; number < std::min(board_.wires.harts.size(), most_shown); ++number) {
      const auto core = static_cast<CoreId>(number);
      message += fmt::format("\n  {}{}", whereabouts(core), harts_.last_traps(core).empty() ? "" : ". Its last traps:");
      for (const riscv::TakenTrap& trap : harts_.last_traps(core))
        message += fmt::format("\n    {} from {} mode at {}, value {:#x}", riscv::name_of_cause(trap.cause),
                               name_of(trap.from), place(trap.pc), trap.value);
    }
    throw Error(message);
  }

  void add_stale_uses(Json& result) {
    constexpr std::size_t most_warnings = 5;
    result["check"]["translations"] = board_.harts.translations;
    result["check"]["stale_uses"] = stats_.gauge("check.stale_uses");
    Json& places = result["check"]["stale_places"] = Json::array();
    for (const auto& [pc, use] : check_->stale_uses()) {
      const std::string tables = use.physical ? fmt::format("lead to {:#x}", use.physical->value)
                                              : fmt::format("say that {}", use.ruling.sentence());
      const std::string report = fmt::format(
          "core {} used a stale entry at {}, so a fence is missing or late: a {} went to {:#x}, where the tables {}",
          raw(use.core), place(pc), check::describe(use.request), use.answer.value, tables);
      places.push_back({{"pc", fmt::format("{:#x}", pc)}, {"count", use.count}, {"report", report}});
      if (places.size() <= most_warnings) result["warnings"].push_back(report);
    }
  }

  const Settings& settings_;
  const MachineConfig& config_;
  const GuestSetup& guest_;
  const RunOptions& options_;
  Stats stats_;
  Experiment experiment_;
  Board board_;
  MissProfile misses_;
  HartProfile harts_;
  std::optional<SpecificationCheck> check_;
  std::optional<Explanation> explanation_;
  Listener listener_;
  std::optional<Json> marked_;
  bool has_begun_ = false;
};

}  // namespace

MachineConfig guest_machine(const Settings& settings, const RunOptions& options) {
  MachineConfig config = detail::seeded_config(for_guest(settings), options.seed);
  if (options.configure) options.configure(config);
  fit_to_guest(config);
  return config;
}

Json boot(const Settings& settings, const MachineConfig& config, const GuestSetup& guest, const RunOptions& options) {
  if (sc_core::sc_start_of_simulation_invoked()) throw Error("a process can simulate only one machine");
  return BootRun(for_guest(settings), config, guest, options).run();
}

}  // namespace mmusim
