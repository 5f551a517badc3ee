#include <host/leftovers.h>
#include <host/process.h>

#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <mutex>

namespace mmusim::host {
namespace {

/// The command that removes the files. It is kept ready, since a handler may not allocate.
struct Removal {
  Words words{"rm", "-rf", "--"};
  std::vector<char*> pointers;
  pid_t owner = 0;  ///< A forked child must leave its parent's files alone.
  std::mutex mutex;
};

Removal& removal = *new Removal;  // It is never destroyed, as a signal may come while the process exits.

/// No signal reaches a thread while it holds the lock, so a handler never waits for the code that it has interrupted.
class RemovalLock {
 public:
  RemovalLock() {
    sigset_t all;
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, &before_);
    removal.mutex.lock();
  }
  RemovalLock(const RemovalLock&) = delete;
  RemovalLock& operator=(const RemovalLock&) = delete;
  ~RemovalLock() {
    removal.mutex.unlock();
    pthread_sigmask(SIG_SETMASK, &before_, nullptr);
  }

 private:
  sigset_t before_{};
};

/// It fails if a child of ours makes a file in a folder meanwhile.
bool try_removal() {
  pid_t child = 0;
  int status = 0;
  return posix_spawnp(&child, "rm", nullptr, nullptr, removal.pointers.data(), environ) == 0 &&
         waitpid(child, &status, 0) == child && status == 0;
}

}  // namespace

void remove_at_signal(const std::string& path, bool is_wanted) {
  const RemovalLock lock;
  if (removal.owner != getpid()) removal.words = Removal().words;
  removal.owner = getpid();
  removal.words.erase(std::remove(removal.words.begin(), removal.words.end(), path), removal.words.end());
  if (is_wanted) removal.words.push_back(path);
  removal.pointers = pointers_to(removal.words);
  for (const int number : {SIGHUP, SIGINT, SIGQUIT, SIGPIPE, SIGALRM, SIGTERM, SIGUSR1, SIGUSR2, SIGXCPU}) {
    struct sigaction action {};
    if (sigaction(number, nullptr, &action) == 0 && action.sa_handler == SIG_DFL) std::signal(number, end_by_signal);
  }
}

void end_by_signal(int number) {
  const RemovalLock lock;
  for (int tries = 3; tries > 0 && removal.owner == getpid() && !try_removal();) --tries;
  std::signal(number, SIG_DFL);
  sigset_t only;
  sigemptyset(&only);
  sigaddset(&only, number);
  pthread_sigmask(SIG_UNBLOCK, &only, nullptr);
  std::raise(number);
  _exit(128 + number);  // The first process of a container is spared by signals.
}

}  // namespace mmusim::host
