#include <cli/interrupt.h>
#include <host/leftovers.h>

#include <unistd.h>

#include <csignal>
#include <ctime>

namespace mmusim::cli {
namespace {

Interruption ctrl_c;
std::atomic<long> first_came_at{0};
std::atomic<int> latest_signal{SIGINT};

long milliseconds_now() {
  timespec now{};
  clock_gettime(CLOCK_MONOTONIC, &now);
  return now.tv_sec * 1000 + now.tv_nsec / 1'000'000;
}

/// One interrupt can come twice, as `timeout` sends it to a process and then to its group.
void on_interrupt(int number) {
  constexpr long echo_milliseconds = 500;
  long first = 0;
  const long now = milliseconds_now();
  if (!first_came_at.compare_exchange_strong(first, now) && now - first > echo_milliseconds)
    host::end_by_signal(number);
  latest_signal = number;
  ctrl_c.request();
  if (number == SIGINT) return;
  // Nobody may be there to send a second, and the command may be stuck on a pipe that nobody reads.
  constexpr unsigned grace_seconds = 10;
  std::signal(SIGALRM, [](int /*alarm*/) { host::end_by_signal(latest_signal); });
  alarm(grace_seconds);
}

void take_as_interrupt(int number) {
  struct sigaction action {};
  sigaction(number, nullptr, &action);
  if (action.sa_handler == SIG_IGN) return;  // As nohup asks, or a shell of a job in the background.
  action.sa_handler = on_interrupt;
  action.sa_flags = SA_RESTART;
  sigaction(number, &action, nullptr);
}

}  // namespace

Interruption& interruption() { return ctrl_c; }

void catch_interrupts() { take_as_interrupt(SIGINT); }

void catch_terminations() {
  for (const int number : {SIGINT, SIGTERM, SIGHUP}) take_as_interrupt(number);
}

void end_if_interrupted() {
  if (ctrl_c.is_requested()) host::end_by_signal(latest_signal);
}

void mark_if_partial(Json& result) {
  result["partial"] = ctrl_c.has_cut_short() || result.value("partial", false);
  if (ctrl_c.has_cut_short() && result.contains("warnings"))
    result["warnings"].push_back("the trace was interrupted, so these results are partial");
}

}  // namespace mmusim::cli
