#include <selftest/elf_writer.h>
#include <selftest/program.h>
#include <selftest/ram_placement.h>
#include <selftest/round.h>
#include <selftest/stories.h>

#include <mmusim/base/error.h>
#include <mmusim/base/units.h>

#include <fmt/format.h>

#include <optional>
#include <utility>

namespace mmusim::selftest {
namespace {

/// What stress may ask of any core. The runtime copes with one that has fewer ASIDs.
cosim::MmuShape shape_of_any_core(const Plan& plan, unsigned levels) {
  cosim::MmuShape shape;
  shape.levels = levels;
  shape.features.is_rv32 = plan.target.is_rv32;
  shape.features.physical_bits = plan.target.open_bits();
  shape.entries = plan.tlb_entries;
  shape.asid_bits = plan.target.is_rv32 ? 9 : 16;
  return shape;
}

/// Writes the steps for one mode.
class ModeWriter {
 public:
  /// The listing may grow by `room` bytes.
  ModeWriter(const Plan& plan, Listing& listing, unsigned levels, u64 room)
      : plan_(plan),
        listing_(listing),
        end_(listing.bytes.size() + room),
        shape_(shape_of_any_core(plan, levels)),
        random_(scramble(plan.seed) + levels),
        scenarios_(scenarios_for_software(shape_)) {
    skip_scenarios(scenarios_, plan.skipped_scenarios);
    cast_.host.confine(placement_);
    // Short programs with different seeds go through different cases.
    for (std::size_t index = 0; index < scenarios_.size(); ++index) turns_.push_back(random_.below(bit(20)));
  }

  /// False if RAM did not hold all of it.
  bool write(Program::Mode& mode) {
    mode.name = fmt::format("Sv{}", shape_.address_bits());
    const std::size_t start = listing_.bytes.size();
    listing_.append(ModeStep{});
    listing_.append(ClearStep{});
    bool fits = true;
    for (u64 round = 0; fits && round < plan_.rounds.value_or(Plan::usual_rounds); ++round) fits = write_round(mode);

    const check::Satp probe{shape_.levels, static_cast<Asid>(low_bits(shape_.asid_bits)), plan_.target.tables().start};
    listing_.replace(start, ModeStep{listing_.routine("mode"), listing_.texts.of(mode.name),
                                     static_cast<u32>(listing_.bytes.size() - start), probe.encode()});
    listing_.replace(start + sizeof(ModeStep),
                     ClearStep{listing_.routine("clear"), static_cast<u16>(placement_.most_tables_used()),
                               plan_.target.offset_of(probe.root)});
    return fits;
  }

 private:
  bool write_round(Program::Mode& mode) {
    std::size_t kept = listing_.bytes.size();
    restart();
    for (const std::size_t index : cosim::shuffled_round(scenarios_, random_)) {
      const check::Operations story = tell(index);
      listing_.append(StoryStep{listing_.routine("story"), listing_.texts.of(scenarios_[index].name),
                                static_cast<u32>(mode.stories + 1)});
      const u64 accesses = round_->add_story(story, random_.chance(0.5));
      if (listing_.bytes.size() > end_) {
        listing_.bytes.resize(kept);
        return false;
      }
      kept = listing_.bytes.size();
      ++mode.stories;
      mode.accesses += accesses;
    }
    return true;
  }

  /// One that finds no room for its tables is told again on new ones, and is left out if those are too few as well.
  check::Operations tell(std::size_t index) {
    const u64 turn = turns_[index]++;
    for (int attempt = 0; attempt < 2; ++attempt) {
      scenarios_[index].tell({shape_, random_, cast_, cast_.host, turn});
      check::Operations story = std::exchange(cast_.script.operations, {});
      if (!placement_.has_run_out()) return story;
      restart();
    }
    return {};
  }

  void restart() {
    if (round_) round_->finish();
    round_.emplace(listing_, plan_.ignores_usage);
    cast_.restart();
    placement_.restart();
  }

  const Plan& plan_;
  Listing& listing_;
  u64 end_;
  cosim::MmuShape shape_;
  Random random_;
  std::vector<cosim::Scenario> scenarios_;
  std::vector<u64> turns_;
  RamPlacement placement_{plan_.target, random_};
  cosim::Cast cast_{shape_, random_};
  std::optional<Round> round_;
};

Image image_of(const Listing& listing) {
  const std::string code = listing.runtime.bytes();
  if (code.size() > Target::to_host_at || listing.texts.bytes().size() > Target::steps_at - Target::texts_at)
    throw Error("the self-test's runtime has outgrown its place.");
  std::string bytes = code;
  bytes.resize(Target::texts_at);
  bytes += listing.texts.bytes();
  bytes.resize(Target::steps_at);
  return {listing.target.is_rv32,
          listing.target.ram.start,
          bytes + listing.bytes,
          {{"_start", 0, code.size()},
           {"tohost", Target::to_host_at, 8},
           {"fromhost", Target::from_host_at, 8},
           {"selftest_report", Target::report_at, Target::report_bytes}}};
}

}  // namespace

Program write_program(const Plan& plan) {
  const Target& target = plan.target;
  const unsigned fewest = target.is_rv32 ? 2 : 3;
  const unsigned most = target.is_rv32 ? 2 : plan.most_levels;
  const u64 room = target.offset_of(target.tables().start) - Target::steps_at - sizeof(EndStep);
  Listing listing(target);
  Program program;
  for (unsigned levels = fewest; levels <= most; ++levels) {
    const u64 share = (room - listing.bytes.size()) / (most - levels + 1);
    if (!ModeWriter(plan, listing, levels, share).write(program.modes.emplace_back())) program.is_shortened = true;
    if (program.is_shortened && plan.rounds) {
      throw InputError(fmt::format("--rounds: {} of RAM cannot hold {}. Ask for fewer, or raise --ram-size.",
                                   format_size(target.ram.bytes), *plan.rounds));
    }
  }
  listing.append(EndStep{listing.routine("end"), {}});
  program.elf = to_elf(image_of(listing));
  return program;
}

}  // namespace mmusim::selftest
