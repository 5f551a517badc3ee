// However a command ends, it leaves no temporary file.
#include <support/command.h>

#include <csignal>
#include <thread>

namespace mmusim::test {
namespace {

class Leftovers : public testing::TestWithParam<int> {};

/// The command makes a folder for a copy of its pipe, and then waits for the pipe, which nobody closes.
TEST_P(Leftovers, NoneStayAfterASignal) {
  std::signal(GetParam(), SIG_DFL);  // The tests may be a job in the background.
  const host::ScratchFolder temporary;
  const host::Pipe input;
  const pid_t child = host::start(
      {{program, "run", "-", "--what-if"}, {"TMPDIR=" + temporary.path().string()}, {}, input.reading.get()});
  const auto pause = [] { std::this_thread::sleep_for(std::chrono::milliseconds(50)); };
  std::optional<int> status;
  for (; !status; status = host::status_if_ended(child)) {
    const bool has_folder = !host::fs::is_empty(temporary.path());
    pause();
    if (has_folder) kill(child, GetParam());
  }
  EXPECT_EQ(status, 128 + GetParam());
  EXPECT_TRUE(host::fs::is_empty(temporary.path()));
}

INSTANTIATE_TEST_SUITE_P(Signals, Leftovers, testing::Values(SIGINT, SIGTERM, SIGHUP));

}  // namespace
}  // namespace mmusim::test
