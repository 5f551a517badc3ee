// A job for a Linux guest. It sums its input in a thread, touches as many pages as it is told, and ends as it is told.
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>

static void* sum_input(void* sum) {
  for (int letter = getchar(); letter != EOF; letter = getchar()) *(int*)sum += letter - '0';
  return NULL;
}

int main(int count, char** words) {
  const size_t page = 4096;
  const size_t bytes = strtoul(words[1], NULL, 10) * page;
  volatile char* const memory = mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  int sum = 0;
  pthread_t thread;
  pthread_create(&thread, NULL, sum_input, &sum);
  for (size_t at = 0; at < bytes; at += page) memory[at] = 1;
  pthread_join(thread, NULL);
  printf("sum %d\n", sum);
  fflush(stdout);
  fprintf(stderr, "last word: %s\n", words[count - 1]);
  munmap((void*)memory, bytes);
  return words[2][0] == '!' ? memory[0] : (int)strtol(words[2], NULL, 10);
}
