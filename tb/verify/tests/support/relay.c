// usage: relay LINK. Two processes each use 500 pages, and the child only once the parent has given up its own and has
// said so over that link. With "none" the parent says nothing, and waits for the child at the end.
#define _GNU_SOURCE  // NOLINT(bugprone-reserved-identifier)
#include <netinet/in.h>
#include <semaphore.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/eventfd.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

enum { bytes = 500 * 4096 };

static const char* link_name;
static int is(const char* name) { return strcmp(link_name, name) == 0; }

static void require(int holds) {
  if (!holds) _exit(1);
}

static void work(void) {
  volatile char* const memory = mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  for (int lap = 0; lap < 200; ++lap) {
    for (int offset = 0; offset < bytes; offset += 4096) memory[offset] = 1;
  }
  munmap((void*)memory, bytes);
}

static void connect_on_loopback(int* ends) {
  struct sockaddr_in address = {.sin_family = AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}};
  socklen_t length = sizeof address;
  const int listener = socket(AF_INET, SOCK_STREAM, 0);
  ends[1] = socket(AF_INET, SOCK_STREAM, 0);
  require(bind(listener, (struct sockaddr*)&address, length) == 0 && listen(listener, 1) == 0 &&
          getsockname(listener, (struct sockaddr*)&address, &length) == 0 &&
          connect(ends[1], (struct sockaddr*)&address, length) == 0);
  ends[0] = accept(listener, NULL, NULL);
}

int main(int count, char** words) {
  link_name = words[count - 1];
  int ends[2] = {-1, -1};
  long token = 1;
  sigset_t awaited;
  sigemptyset(&awaited);
  sigaddset(&awaited, SIGUSR1);
  sigprocmask(SIG_BLOCK, &awaited, NULL);
  sem_t* const semaphore = mmap(NULL, sizeof *semaphore, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  sem_init(semaphore, 1, 0);
  if (is("pipe") || is("close")) require(pipe(ends) == 0);
  if (is("pair")) require(socketpair(AF_UNIX, SOCK_STREAM, 0, ends) == 0);
  if (is("tcp")) connect_on_loopback(ends);
  if (is("eventfd")) ends[0] = ends[1] = eventfd(0, 0);

  const pid_t child = fork();
  if (child == 0) {
    if (is("close")) close(ends[1]);
    if (ends[0] >= 0) require(read(ends[0], &token, sizeof token) == (is("close") ? 0 : sizeof token));
    if (is("signal")) sigwaitinfo(&awaited, NULL);
    if (is("semaphore")) sem_wait(semaphore);
    work();
    _exit(0);
  }
  if (is("wait")) wait(NULL);
  work();
  if (is("semaphore")) usleep(300 * 1000);  // A wait that comes after its post makes no call.
  sem_post(semaphore);
  if (is("signal")) kill(child, SIGUSR1);
  if (is("close")) close(ends[1]);
  if (ends[1] >= 0 && !is("close")) require(write(ends[1], &token, sizeof token) == sizeof token);
  wait(NULL);
  return 0;
}
