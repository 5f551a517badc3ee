#include <cosim/mmu/bench.h>
#include <cosim/mmu/shrink.h>

#include <algorithm>

namespace mmusim::cosim {
namespace {

class Shrinker {
 public:
  Shrinker(const Verdicts::Case& wanted, const Trial& trial) : wanted_(wanted), trial_(trial) {}

  Shrunk run(const check::Operations& all) {
    if (adopt({})) return {{{check::Reset{}}}, report_};
    for (std::size_t length = 1; best_.empty() && length < 2 * all.size(); length += divide_up(length, 2))
      adopt({all.end() - static_cast<std::ptrdiff_t>(std::min(length, all.size())), all.end()});
    for (std::size_t before = 0; std::exchange(before, best_.size()) != best_.size();) {
      for (std::size_t run = divide_up(best_.size(), 2); run > 0; run /= 2) remove_runs_of(run);
    }
    for (std::size_t index = 0; index < best_.size(); ++index) simplify(index);
    remove_runs_of(1);
    return {best_, report_};
  }

 private:
  static constexpr u64 most_cycles = 2'000'000;

  void remove_runs_of(std::size_t run) {
    for (std::size_t first = 0; first < best_.size();) {
      check::Operations shorter = best_;
      const auto start = shorter.begin() + static_cast<std::ptrdiff_t>(first);
      shorter.erase(start, start + static_cast<std::ptrdiff_t>(std::min(run, best_.size() - first)));
      if (!adopt(std::move(shorter))) first += run;
    }
  }

  void simplify(std::size_t index) {
    using check::Translate;
    check::Operations unhurried = best_;
    if (std::exchange(unhurried[index].after, std::nullopt)) adopt(std::move(unhurried));
    const std::initializer_list<void (*)(Translate&)> changes{
        [](Translate& one) { one.delays = 0; },
        [](Translate& one) { one.race.reset(); },
        [](Translate& one) { one.request.sum = false; },
        [](Translate& one) { one.request.mxr = false; },
        [](Translate& one) { one.request.guest_mxr = false; },
        [](Translate& one) { one.request.via = check::Via::plain; }};
    for (const auto change : changes) {
      check::Operations simpler = best_;
      auto* const translate = std::get_if<Translate>(&simpler[index].action);
      if (translate == nullptr) return;
      change(*translate);
      adopt(std::move(simpler));
    }
  }

  /// Once a case breaks no other rule first, none that does is taken, since a replay would stop there.
  bool adopt(check::Operations operations) {
    if (cycles_ > most_cycles) return false;
    const std::optional<std::size_t> place = place_of_finding(operations);
    if (!place || *place > others_before_) return false;
    others_before_ = *place;
    best_ = std::move(operations);
    report_ = latest_report_;
    return true;
  }

  std::optional<std::size_t> place_of_finding(const check::Operations& operations) {
    MmuDevice device(trial_.design.model, {}, trial_.seed);
    device.design.silence();
    Verdicts verdicts{check::Findings(), true};
    MmuBench bench(device, trial_.design.shape, verdicts);
    bench.harness().patience = trial_.patience;
    const std::vector<Verdicts::Case>& found = verdicts.cases;
    const auto find = [&] {
      return std::find_if(found.begin(), found.end(), [&](const Verdicts::Case& one) {
        return one.rule == wanted_.rule && one.variant == wanted_.variant;
      });
    };
    try {
      for (std::size_t done = 0; done < operations.size() && find() == found.end(); ++done)
        bench.perform(operations[done]);
      bench.finish();
    } catch (const CannotGoOn&) {
    }
    cycles_ += device.design.cycle();
    if (find() == found.end()) return std::nullopt;
    latest_report_ = find()->report;
    return static_cast<std::size_t>(find() - found.begin());
  }

  const Verdicts::Case& wanted_;
  const Trial& trial_;
  check::Operations best_;
  std::string report_;
  std::string latest_report_;
  std::size_t others_before_ = ~std::size_t{0};
  u64 cycles_ = 0;
};

}  // namespace

Shrunk shrink(const Verdicts::Case& wanted, const Trial& trial) { return Shrinker(wanted, trial).run(wanted.story); }

}  // namespace mmusim::cosim
