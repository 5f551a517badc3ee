// A plugin cannot stop a call that closes every descriptor. So a thread with a table of its own holds ours meanwhile,
// and then hands it back through a new socket.
#include "plugin.h"

#include <pthread.h>
#include <sched.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <sys/un.h>
#include <unistd.h>

struct Address {
  struct sockaddr_un name;
  socklen_t bytes;
};

union Parcel {
  struct cmsghdr header;
  unsigned char bytes[CMSG_SPACE(sizeof(int))];
};

static int* descriptor_in(union Parcel* parcel) { return (int*)(parcel->bytes + CMSG_LEN(0)); }

static pthread_t keeper;
static pthread_barrier_t step;
static int kept;
static struct Address keeper_address;
static struct Address taker_address;

/// The kernel chooses its name.
static int open_socket(struct Address* address) {
  const int opened = socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0);
  *address = (struct Address){{.sun_family = AF_UNIX}, sizeof address->name};
  if (bind(opened, (struct sockaddr*)&address->name, sizeof address->name.sun_family) == 0)
    getsockname(opened, (struct sockaddr*)&address->name, &address->bytes);
  return opened;
}

static void* keep(void* unused) {
  enum { unshare_first = 2 };
  if (syscall(SYS_close_range, ~0U, ~0U, unshare_first) != 0) unshare(CLONE_FILES);
  const int own = open_socket(&keeper_address);
  pthread_barrier_wait(&step);
  pthread_barrier_wait(&step);
  union Parcel parcel = {{.cmsg_len = CMSG_LEN(sizeof kept), .cmsg_level = SOL_SOCKET, .cmsg_type = SCM_RIGHTS}};
  *descriptor_in(&parcel) = kept;
  const struct msghdr message = {.msg_name = &taker_address.name,
                                 .msg_namelen = taker_address.bytes,
                                 .msg_control = &parcel,
                                 .msg_controllen = sizeof parcel};
  sendmsg(own, &message, 0);
  return unused;
}

void keep_descriptor(int descriptor) {
  kept = descriptor;
  pthread_barrier_init(&step, NULL, 2);
  // QEMU's handlers can run only on its own threads.
  sigset_t all;
  sigset_t before;
  sigfillset(&all);
  pthread_sigmask(SIG_SETMASK, &all, &before);
  if (pthread_create(&keeper, NULL, keep, NULL) != 0) abort();
  pthread_sigmask(SIG_SETMASK, &before, NULL);
  pthread_barrier_wait(&step);
}

int take_kept_descriptor(void) {
  const int own = open_socket(&taker_address);
  // It then hears nobody else.
  const bool is_connected = connect(own, (struct sockaddr*)&keeper_address.name, keeper_address.bytes) == 0;
  pthread_barrier_wait(&step);
  pthread_join(keeper, NULL);
  union Parcel parcel = {.bytes = {0}};
  struct msghdr message = {.msg_control = &parcel, .msg_controllen = sizeof parcel};
  const bool has_come =
      is_connected && recvmsg(own, &message, MSG_DONTWAIT | MSG_CMSG_CLOEXEC) >= 0 && message.msg_controllen > 0;
  close(own);
  return has_come ? *descriptor_in(&parcel) : -1;
}
