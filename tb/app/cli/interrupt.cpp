#include <cli/interrupt.h>

#include <csignal>
#include <ctime>

namespace mmusim::cli {
namespace {

Interruption ctrl_c;
std::atomic<long> first_came_at{0};

long milliseconds_now() {
  timespec now{};
  clock_gettime(CLOCK_MONOTONIC, &now);
  return now.tv_sec * 1000 + now.tv_nsec / 1'000'000;
}

void end_by_interrupt() {
  std::signal(SIGINT, SIG_DFL);
  std::raise(SIGINT);
}

/// One interrupt can come twice, as `timeout` sends it to a process and then to its group.
void on_interrupt(int /*number*/) {
  constexpr long echo_milliseconds = 500;
  long first = 0;
  const long now = milliseconds_now();
  if (!first_came_at.compare_exchange_strong(first, now) && now - first > echo_milliseconds) end_by_interrupt();
  ctrl_c.request();
}

}  // namespace

Interruption& interruption() { return ctrl_c; }

void catch_interrupts() {
  struct sigaction action {};
  sigaction(SIGINT, nullptr, &action);
  if (action.sa_handler == SIG_IGN) return;  // As a shell asks of a job in the background.
  action.sa_handler = on_interrupt;
  action.sa_flags = SA_RESTART;
  sigaction(SIGINT, &action, nullptr);
}

void end_if_interrupted() {
  if (ctrl_c.is_requested()) end_by_interrupt();
}

void mark_if_partial(Json& result) {
  result["partial"] = ctrl_c.has_cut_short() || result.value("partial", false);
  if (ctrl_c.has_cut_short() && result.contains("warnings"))
    result["warnings"].push_back("the trace was interrupted, so these results are partial");
}

}  // namespace mmusim::cli
