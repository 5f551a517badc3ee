// Ways to share memory, to seem to, and to need much of it. Each mapping is 256 pages. Files go in the folder WORD.
#define _GNU_SOURCE  // NOLINT(bugprone-reserved-identifier): the C library's own switch.
#include <alloca.h>
#include <fcntl.h>
#include <stdio.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/shm.h>
#include <sys/stat.h>
#include <unistd.h>

#include "habits.h"

enum { bytes = 256 * page, much = 24 << 20, read_write = PROT_READ | PROT_WRITE };

static void store(volatile char* start, size_t length) {
  require(start != MAP_FAILED);
  for (size_t offset = 0; offset < length; offset += page) start[offset] = 1;
}
static void load(const volatile char* start) {
  for (size_t offset = 0; offset < bytes; offset += page) (void)start[offset];
}

static int sized(int file) {
  require(ftruncate(file, bytes) == 0);
  return file;
}
static int create(const char* path) {
  require(chdir(word) == 0);
  return sized(open(path, O_RDWR | O_CREAT, 0600));
}
static int memory_file(void) { return sized(memfd_create("pool", 0)); }
static char* share(int file) { return mmap(NULL, bytes, read_write, MAP_SHARED, file, 0); }
static void use(int file) {
  char* const start = share(file);
  store(start, bytes);
  require(munmap(start, bytes) == 0 && close(file) == 0);
}

static void attach(int segment) { store(shmat(segment, NULL, 0), bytes); }
static void one_segment(void) {
  const int segment = shmget(IPC_PRIVATE, bytes, 0600);
  attach(segment);
  shmctl(segment, IPC_RMID, NULL);
  attach(segment);
}
static void two_segments(void) { one_segment(), one_segment(); }

static void one_memfd(void) {
  const int file = memory_file();
  use(dup(file)), use(file);
}
static void two_memfds(void) { use(memory_file()), use(memory_file()); }
static void copied_memfd(void) {
  const int file = memory_file();
  store(share(file), bytes);
  char* const copy = mmap(NULL, bytes, read_write, MAP_PRIVATE, file, 0);
  load(copy), store(copy, bytes);
}

static void one_posix(void) {
  char* name = NULL;
  require(asprintf(&name, "/mmusim-test-%d", getpid()) > 0);
  const int first = sized(shm_open(name, O_RDWR | O_CREAT | O_EXCL, 0600));
  const int second = shm_open(name, O_RDWR, 0);
  use(first), shm_unlink(name), use(second);
  free(name);
}
static void two_posix(void) { one_posix(), one_posix(); }

static void one_file(void) { use(create("data")); }
static void read_a_file(void) { load(mmap(NULL, bytes, PROT_READ, MAP_PRIVATE, open(word, O_RDONLY), 0)); }
static void many_paths(void) {
  one_file();
  require(link("data", "linked") == 0 && rename("data", "renamed") == 0);
  use(create("linked"));
  const int file = create("renamed");
  unlink("linked"), unlink("renamed"), use(file);
}
static void replaced_file(void) { one_file(), unlink("data"), one_file(); }
static void two_folders(void) { one_file(), mkdir("other", 0700), use(create("other/data")); }

/// It grows as it moves, and then in place. Another mapping has filled every page before.
static void grown(void) {
  const int file = memory_file();
  store(share(file), bytes);
  char* const room = mmap(NULL, bytes, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  char* start = mmap(NULL, page, read_write, MAP_SHARED, file, 0);
  start = mremap(start, page, bytes / 2, MREMAP_MAYMOVE | MREMAP_FIXED, room);
  munmap(room + bytes / 2, bytes / 2);
  char* const in_place = mremap(start, bytes / 2, bytes, 0);
  // From version 8.1 on, QEMU can only grow a mapping by moving it.
  store(in_place != MAP_FAILED ? in_place : mremap(start, bytes / 2, bytes, MREMAP_MAYMOVE), bytes);
}

static void small_mallocs(void) {
  for (size_t total = 0; total < much; total += page) store(malloc(page - 16), 1);
}
static void large_break(void) { store(sbrk(much), much); }
static void deep_stack(void) { store(alloca(much), much); }
static void raised_stack(void) {
  const struct rlimit limit = {2 * much, 2 * much};
  require(setrlimit(RLIMIT_STACK, &limit) == 0);
  deep_stack();
}

int main(int count, char** words) {
  static const struct Habit habits[] = {{"one_segment", one_segment},
                                        {"two_segments", two_segments},
                                        {"one_memfd", one_memfd},
                                        {"two_memfds", two_memfds},
                                        {"copied_memfd", copied_memfd},
                                        {"one_posix", one_posix},
                                        {"two_posix", two_posix},
                                        {"one_file", one_file},
                                        {"read_a_file", read_a_file},
                                        {"many_paths", many_paths},
                                        {"replaced_file", replaced_file},
                                        {"two_folders", two_folders},
                                        {"grown", grown},
                                        {"small_mallocs", small_mallocs},
                                        {"large_break", large_break},
                                        {"deep_stack", deep_stack},
                                        {"raised_stack", raised_stack},
                                        {0}};
  return act_on(habits, count, words);
}
