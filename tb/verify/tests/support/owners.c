// Walks over memory from each kind of owner, each of its own number of pages, 20 times. The tests know these lines.
// With LIBRARY it is the walk alone, as a shared library.
#include <pthread.h>
#include <stdlib.h>
#include <sys/mman.h>

static const size_t page = 4096;

void walk(volatile char* memory, size_t pages);

#ifdef LIBRARY
void walk(volatile char* memory, size_t pages) {
  for (size_t step = 0; step < 20 * pages; ++step) memory[step % pages * page] = 1;  // The walk.
}
#else
static char table[700 * 4096];

static __attribute__((noinline)) void* xmalloc(size_t bytes) {
  void* const memory = malloc(bytes);
  if (memory == NULL) abort();
  return memory;
}

static void* in_thread(void* result) {
  char* const memory = calloc(600, page);  // In a thread.
  walk(memory, 600);
  free(memory);
  return result;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, NULL, in_thread, NULL);
  pthread_join(thread, NULL);
  walk(table, 700);
  char* const first = xmalloc(500 * page);  // Through a wrapper.
  walk(first, 500);
  char* const grown = realloc(first, 800 * page);  // Grown.
  walk(grown, 800);
  void* aligned = NULL;
  if (posix_memalign(&aligned, page, 400 * page) == 0) walk(aligned, 400);                        // Aligned.
  walk(mmap(NULL, 300 * page, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0), 300);  // Mapped.
  char local[200 * 4096];
  walk(local, 200);
  free(grown);
  return 0;
}
#endif
