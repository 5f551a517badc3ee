// A program for the recorder's tests. With no argument it uses threads, signals, shared memory, a deep stack, fork and
// exec. With "crash" it faults, and with "wait" it says so and then spins.
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

enum { page = 4096, threads = 3 };
static volatile int counter;

static int descend(int depth) {
  volatile char frame[page];
  frame[0] = (char)depth;
  return depth == 0 ? 0 : descend(depth - 1) + frame[0];
}

static void* work(void* unused) {
  for (size_t bytes = 100; bytes < 1000000; bytes *= 3) {
    volatile char* const block = malloc(bytes);
    block[bytes - 1] = (char)descend(8);
    free((void*)block);
  }
  return unused;
}

static void on_signal(int number) { counter += number; }

static int raise_a_family(char* self) {
  pthread_t workers[threads];
  for (int index = 0; index < threads; ++index) pthread_create(&workers[index], NULL, work, NULL);
  for (int index = 0; index < threads; ++index) pthread_join(workers[index], NULL);
  work(NULL);
  descend(200);
  signal(SIGUSR1, on_signal);
  raise(SIGUSR1);
  volatile char* const shared = mmap(NULL, page, PROT_NONE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  mprotect((void*)shared, page, PROT_READ | PROT_WRITE);
  if (fork() == 0) {
    shared[0] = 7;
    execl(self, self, "child", NULL);
  }
  counter = 0;
  wait(NULL);
  return shared[0];
}

int main(int count, char** words) {
  if (count == 1) return raise_a_family(words[0]);
  if (strcmp(words[1], "crash") == 0) raise(SIGSEGV);
  if (strcmp(words[1], "wait") != 0) return 0;
  puts("ready");
  fflush(stdout);
  for (;;) ++counter;
}
