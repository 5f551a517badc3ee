#include <mmusim/os/page_daemon.h>

namespace mmusim {

PageDaemon::PageDaemon(const DaemonConfig& config, Processor& processor, VirtualMemory& memory, PageOut& page_out,
                       Stats& stats)
    : config_(config),
      processor_(processor),
      memory_(memory),
      page_out_(page_out),
      next_wake_(config.enabled ? config.period : Cycles::never()),
      timer_wakes_(stats.counter("daemon.timer_wakes")),
      watermark_wakes_(stats.counter("daemon.watermark_wakes")),
      evictions_(stats.counter("daemon.evictions")) {}

void PageDaemon::on_timer() {
  if (processor_.now() < next_wake_) return;
  ++timer_wakes_;
  run();
  next_wake_ = processor_.now() + config_.period;
}

void PageDaemon::check_watermark() {
  if (!config_.enabled || available() >= config_.low_watermark) return;
  ++watermark_wakes_;
  run();
}

void PageDaemon::run() {
  const Processor::Scope scope(processor_, Cause::daemon);
  const Cycles start = processor_.now();
  processor_.run(Routine::daemon);
  processor_.note(start, "daemon wakes", [&] { return std::to_string(memory_.frames.free()) + " frames are free"; });
  while (available() < config_.high_watermark) {
    Page* const victim = memory_.pool.choose_victim();
    if (victim == nullptr) break;
    ++evictions_;
    page_out_.evict(*victim);
  }
  page_out_.flush();
}

}  // namespace mmusim
