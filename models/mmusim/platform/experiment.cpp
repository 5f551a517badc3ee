#include <mmusim/base/error.h>
#include <mmusim/platform/experiment.h>

#include <fmt/core.h>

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

CpuMonitor::Orders Experiment::reached(u64 issued) {
  if (issued < options_.warmup) return {options_.warmup};
  if (!warmed_up_) start_counting();
  warmed_up_ = true;
  const u64 last = options_.last_reference();
  return {last, issued == last};
}

void Experiment::start_counting() {
  stats_.reset();
  cpu_->breakdown() = {};
  start_ = cpu_->now();
  for (Share& share : shares_) share.credited = 0;
}

void Experiment::switched(std::optional<ProcessId> process) {
  credit_running_process();
  running_ = process;
}

void Experiment::credit_running_process() {
  cycles_ = (cpu_->now() - start_).value;
  for (std::size_t index = 0; index < shares_.size(); ++index) {
    Share& share = shares_[index];
    const u64 growth = *share.total - std::exchange(share.credited, *share.total);
    if (!running_) continue;
    std::vector<u64*>& credits = credits_[*running_];
    if (index == credits.size())
      credits.push_back(&stats_.counter(fmt::format("process.{}.{}", raw(*running_), share.name)));
    *credits[index] += growth;
  }
}

void Experiment::batch_loaded() {
  if (options_.on_progress) options_.on_progress(cpu_->issued());
}

void Experiment::halted(std::exception_ptr error) {
  error_ = std::move(error);
  end_ = cpu_->now();
  if (!warmed_up_) start_counting();
  measured_ = {stats_.snapshot(), end_ - start_, cpu_->breakdown(), warmed_up_};
  sc_core::sc_pause();
}

Measurement Experiment::measurement() const {
  if (error_) std::rethrow_exception(error_);
  if (!measured_) throw Error("the machine came to a stop while the CPU was waiting for an interrupt");
  return *measured_;
}

}  // namespace mmusim
