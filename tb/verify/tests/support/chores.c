// Jobs for a Linux guest that use its streams and its disk. The first argument names one.
#include <stdio.h>
#include <string.h>
#include <sys/mount.h>
#include <unistd.h>

static int copy(int most) {
  static char buffer[10000];
  for (ssize_t count = 0; most-- != 0 && (count = read(0, buffer, sizeof buffer)) > 0;)
    fwrite(buffer, 1, count, stdout);
  return 0;
}

static int save(const char* text) {
  if (mount("/dev/vda", "/tmp", "ext4", 0, NULL) != 0) return 1;
  return fputs(text, fopen("/tmp/saved", "w")) == EOF;
}

int main(int count, char** words) {
  const char* const chore = words[1];
  if (strcmp(chore, "copy") == 0) return copy(-1);
  if (strcmp(chore, "copy-once") == 0) return copy(1);
  if (strcmp(chore, "save") == 0) return save(words[count - 1]);
  if (strcmp(chore, "spin") != 0) return 0;
  if (write(1, "spinning", 8) != 8) return 1;
  for (;;) {
  }
}
