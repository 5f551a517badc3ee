// `mmusim boot` with a terminal for its console.
#include <support/board.h>

#include <fcntl.h>
#include <termios.h>
#include <unistd.h>

namespace mmusim::test {
namespace {

/// mmusim in a session of its own, with a pseudo-terminal at whose other end the test sits.
class AtATerminal {
 public:
  explicit AtATerminal(const host::Words& words) : ours_(posix_openpt(O_RDWR | O_NOCTTY | O_CLOEXEC), "a terminal") {
    unlockpt(ours_.get());
    const host::Descriptor its = host::Descriptor::open(ptsname(ours_.get()), O_RDWR | O_NOCTTY);
    process_ = host::start(
        {host::Words{"setsid", "--ctty", "--wait", program} + words, {}, {}, its.get(), its.get(), its.get()});
  }

  /// False if the program ends first.
  bool shows(std::string_view text) {
    for (char letter = 0; screen_.find(text) == std::string::npos; screen_ += letter) {
      if (read(ours_.get(), &letter, 1) != 1) return false;
    }
    return true;
  }
  void type(std::string_view keys) const { ours_.write(keys); }
  bool echoes() const {
    termios modes{};
    tcgetattr(ours_.get(), &modes);
    return (modes.c_lflag & ECHO) != 0;
  }
  int status() {
    shows("the end, which never comes");
    return host::wait_for(process_).status;
  }

 private:
  host::Descriptor ours_;
  pid_t process_;
  std::string screen_;
};

TEST(Terminal, EveryKeyReachesTheGuestUntilControlAAndX) {
  const host::ScratchFolder folder;
  AtATerminal user(boot_guest(folder, R"(
    PUT('$');
    for (;;) if (AT(char, 0x10000005) & 1) PUT(AT(char, 0x10000000) ^ 64);)"));
  ASSERT_TRUE(user.shows("$"));
  EXPECT_FALSE(user.echoes());
  user.type("\x03\r\x01\x01!");  // Ctrl-C, Enter, and Ctrl-A twice for one.
  EXPECT_TRUE(user.shows("$CMAa"));
  user.type("\x01x");
  EXPECT_TRUE(user.shows("References"));
  EXPECT_TRUE(user.echoes());
  EXPECT_EQ(user.status(), 0);
}

}  // namespace
}  // namespace mmusim::test
