// usage: extremes HABIT [COUNT]. Programs that strain a recorder. Those that can be recorded fill COUNT pages.
#define _GNU_SOURCE  // NOLINT(bugprone-reserved-identifier)
#include <fcntl.h>
#include <pthread.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

enum { page = 4096 };

static const char* habit;
static int is(const char* name) { return strcmp(habit, name) == 0; }

static char* map(long pages) {
  return mmap(NULL, pages * page, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
}

static pthread_barrier_t everyone;

static void* meet(void* unused) {
  pthread_barrier_wait(&everyone);
  *(volatile char*)map(1) = 1;
  return unused;
}

static void start_threads(long count) {
  if (count < 1) abort();
  pthread_t* const threads = calloc(count, sizeof *threads);
  pthread_barrier_init(&everyone, NULL, count);
  for (long index = 0; index < count; ++index) {
    if (pthread_create(&threads[index], NULL, meet, NULL) != 0) abort();
  }
  for (long index = 0; index < count; ++index) pthread_join(threads[index], NULL);
  free(threads);
}

/// No two of them can be one mapping.
static void scatter_pages(long count) {
  const int file = memfd_create("file", 0);
  if (ftruncate(file, 2 * count * page) != 0) abort();
  char* const memory = map(2 * count);
  for (long index = 0; index < count; ++index) {
    volatile char* own = memory + 2 * index * page;
    if (is("guards")) mprotect(memory + (2 * index + 1) * page, page, PROT_NONE);
    if (is("gaps")) munmap(memory + (2 * index + 1) * page, page);
    if (is("files")) own = mmap(NULL, page, PROT_READ | PROT_WRITE, MAP_SHARED, file, 2 * index * page);
    *own = 1;
  }
}

static void be_a_child(void) {
#ifdef __x86_64__
  if (is("wide_child")) __asm__ volatile(".byte 0x62, 0xf1, 0x7d, 0x48, 0xef, 0xc0");  // vpxord
#endif
  if (is("trapping_child")) __builtin_trap();
  if (is("late_child")) usleep(200 * 1000);
  if (is("daemon")) closefrom(0);
  if (is("daemon") || is("killed_child")) sleep(4);
  _exit(0);
}

int main(int count, char** words) {
  habit = words[1];
  const long pages = count > 2 ? atol(words[2]) : 0;
  if (is("threads")) start_threads(pages);
  if (is("closes")) {
    closefrom(3);
    for (int descriptor = 3; descriptor < 1024; ++descriptor) close(descriptor);
    dup2(1, 1000);
    if (open("/dev/null", O_RDONLY) != 3) abort();
  }
  if (is("closes") || is("guards") || is("gaps") || is("files")) scatter_pages(pages);
  if (pages > 0) return 0;

  const pid_t child = fork();
  if (child == 0) be_a_child();
  if (is("killed_child")) usleep(100 * 1000), kill(child, SIGKILL);
  if (!is("daemon") && !is("late_child")) wait(NULL);
  return 0;
}
