#include <mmusim/base/error.h>
#include <mmusim/platform/experiment.h>

#include <fmt/format.h>

namespace mmusim {

Experiment::Experiment(const RunOptions& options, Stats& stats)
    : options_(options),
      stats_(stats),
      warmed_up_(options.warmup == 0),
      shares_{{"references", &stats.counter("references")},
              {"instructions", &stats.counter("instructions")},
              {"cycles", &cycles_},
              {"tlb_misses", &stats.counter("tlb.misses")},
              {"walks", &stats.counter("walker.walks")}} {}

void Experiment::watch(Cpu& cpu) {
  seats_ = {Seat{&cpu}};
  cpu_ = &cpu;
}

void Experiment::watch(CoreTurns& turns) {
  turns_ = &turns;
  for (const auto& [name, counter] : {std::pair{"tlb_lookups", "tlb.lookups"}, {"all_page_faults", "os.page_faults"}})
    shares_.push_back({name, &stats_.counter(counter)});
  for (Cpu* cpu : turns.cpus()) {
    Seat seat{cpu};
    for (const Share& share : shares_)
      seat.credits.push_back(&stats_.counter(fmt::format("core.{}.{}", seats_.size(), share.name)));
    seats_.push_back(std::move(seat));
  }
  cpu_ = seats_[0].cpu;
}

Breakdown Experiment::breakdown() const {
  Breakdown sum;
  for (const Seat& seat : seats_) sum += seat.cpu->breakdown();
  return sum;
}

/// The references that can surely be issued before the run has done `count` of the unit that it counts in. Nothing if
/// it has done so many.
std::optional<u64> Experiment::references_until(u64 count, u64 issued) const {
  if (!options_.counts_instructions) return count > issued ? std::optional(count - issued) : std::nullopt;
  const Program& program = *cpu_->state().running;
  const u64 instructions = instructions_before_ + stats_.counter("instructions");
  // Which references are instructions is known only for the batch at hand.
  if (!program.has_reference()) return count == 0 ? std::nullopt : std::optional<u64>(0);
  if (instructions < count)
    return program.has_bubbles() ? 1 : std::min<u64>(count - instructions, program.ahead().size());
  const bool is_within_instruction = program.rule().has_fetches() && program.ahead()[0].kind != AccessKind::fetch;
  return is_within_instruction && count > 0 ? std::optional<u64>(1) : std::nullopt;
}

CpuMonitor::Orders Experiment::reached(u64 issued) {
  std::optional<u64> left = warmed_up_ ? std::nullopt : references_until(options_.warmup, issued);
  const bool counting = !left;
  if (counting && !std::exchange(warmed_up_, true)) start_counting();
  if (counting) left = options_.limit ? references_until(options_.last_counted(), issued) : ~issued;

  Orders orders{issued + left.value_or(0), !left};
  const auto wake_at = [&](u64 milestone) {
    if (milestone > issued) orders.next_milestone = std::min(orders.next_milestone, milestone);
  };
  if (counting && options_.interval > 0) {
    const u64 into = (issued - issued_before_) % options_.interval;
    if (into == 0 && issued > sampled_ && !orders.stop) take_sample();
    wake_at(issued + (options_.interval - into));
  }
  if (const auto range = options_.explained) {
    orders.plain = issued + 1 >= range->first && issued < range->second;
    wake_at(orders.plain ? range->second : range->first - 1);
  }
  return orders;
}

void Experiment::take_sample() {
  constexpr std::size_t most_samples = 100'000;
  if (samples_.size() >= most_samples && !measured_)
    throw InputError("--interval: this makes more than the limit of 100,000 intervals. Raise it.");
  sampled_ = cpu_->issued();
  IntervalTotals& sample = samples_.emplace_back();
  for (std::size_t index = 0; index < IntervalTotals::names.size(); ++index)
    sample.counts.at(index) = stats_.counter(IntervalTotals::names.at(index));
  sample.breakdown = breakdown();
}

void Experiment::start_counting() {
  cpu_->timing_model().drain();  // What is under way belongs to the warm-up.
  if (turns_ != nullptr) turns_->align();
  sampled_ = issued_before_ = cpu_->issued();
  instructions_before_ = stats_.counter("instructions");
  stats_.reset();
  for (Seat& seat : seats_) {
    seat.cpu->breakdown() = {};
    seat.credited = cpu_->now();
  }
  stats_.events().report([] { return event::CountsRestarted{}; });
  start_ = cpu_->now();
  cycles_ = 0;
  for (Share& share : shares_) share.credited = 0;
}

void Experiment::switched(std::optional<ProcessId> process) {
  credit_running_process();
  seats_[seat_].running = process;
}

void Experiment::turn_taken(CoreId core) {
  credit_running_process();
  seat_ = raw(core);
  cpu_ = seats_[seat_].cpu;
}

void Experiment::credit_running_process() {
  Seat& seat = seats_[seat_];
  cycles_ += (cpu_->now() - std::exchange(seat.credited, cpu_->now())).value;
  std::vector<u64*>* const credits = seat.running ? &credits_[*seat.running] : nullptr;
  for (std::size_t index = 0; index < shares_.size(); ++index) {
    Share& share = shares_[index];
    const u64 growth = *share.total - std::exchange(share.credited, *share.total);
    if (turns_ != nullptr) *seat.credits[index] += growth;
    if (credits == nullptr) continue;
    if (index == credits->size())
      credits->push_back(&stats_.counter(fmt::format("process.{}.{}", raw(*seat.running), share.name)));
    *(*credits)[index] += growth;
  }
}

void Experiment::batch_loaded() {
  if (options_.on_progress) options_.on_progress(cpu_->issued());
}

void Experiment::halted(std::exception_ptr error) {
  error_ = std::move(error);
  end_ = cpu_->now();
  if (error_) return sc_core::sc_pause();
  if (!warmed_up_) start_counting();
  if (turns_ != nullptr) credit_running_process();
  measured_.emplace();  // So that the last sample is not held to the limit on intervals.
  measured_ = take_measurement();
  sc_core::sc_pause();
}

void Experiment::restart() {
  start_counting();
  samples_.clear();
}

Measurement Experiment::so_far() {
  cpu_->timing_model().drain();
  if (turns_ != nullptr) turns_->align();
  credit_running_process();
  return take_measurement();
}

Measurement Experiment::take_measurement() {
  if (options_.interval > 0) {
    // What follows the last reference belongs to its interval.
    if (!samples_.empty() && samples_.back().counts[0] == stats_.counter("references")) samples_.pop_back();
    take_sample();
  }
  Measurement measured{stats_.snapshot(), cpu_->now() - start_, breakdown(), samples_};
  for (std::size_t core = 0; turns_ != nullptr && core < seats_.size(); ++core)
    measured.cores.push_back(seats_[core].cpu->breakdown());
  return measured;
}

Measurement Experiment::measurement() const {
  if (error_) std::rethrow_exception(error_);
  if (!measured_) throw Standstill();
  return *measured_;
}

}  // namespace mmusim
