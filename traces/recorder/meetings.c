#include "meetings.h"

#include <asm/stat.h>
#include <asm/unistd.h>
#include <stddef.h>

enum { type_bits = 0170000, type_pipe = 0010000, type_socket = 0140000, type_anonymous = 0 };
enum { family_inet = 2, family_inet6 = 10, futex_is_private = 128 };
enum { set_lock = 6, wait_for_lock = 7, set_own_lock = 37, wait_for_own_lock = 38 };
enum { fatal_signals = 1 << 1 | 1 << 2 | 1 << 3 | 1 << 6 | 1 << 9 | 1 << 15 };  // HUP, INT, QUIT, ABRT, KILL and TERM.
enum { descriptors_searched = 1024 };

struct Link {
  enum RecorderLink kind;
  uint64_t number;
};

/// Zero unless the socket has one.
static uint64_t port_of(long call, uint64_t descriptor) {
  uint16_t address[64] = {0};
  uint32_t bytes = sizeof address;
  if (call_host(call, descriptor, (uintptr_t)address, (uintptr_t)&bytes) < 0) return 0;
  return address[0] == family_inet || address[0] == family_inet6 ? address[1] : 0;
}

static struct Link link_of(uint64_t descriptor) {
  struct stat status = {0};
  if (call_host(__NR_fstat, descriptor, (uintptr_t)&status, 0) < 0) return (struct Link){recorder_no_link, 0};
  const unsigned type = status.st_mode & type_bits;
  if (type == type_pipe) return (struct Link){recorder_pipe, status.st_ino};
  if (type != type_socket) return (struct Link){type == type_anonymous ? recorder_any_other : recorder_no_link, 0};
  const uint64_t far = port_of(__NR_getpeername, descriptor);
  if (far == 0) return (struct Link){recorder_socket, status.st_ino};
  const uint64_t near = port_of(__NR_getsockname, descriptor);
  return (struct Link){recorder_ports, near < far ? near << 16 | far : far << 16 | near};
}

static void send_link(uint32_t kind, struct Link link, int64_t bytes) {
  if (link.kind == recorder_no_link || (kind == recorder_gave && link.kind != recorder_pipe)) return;
  send_event(
      (struct RecorderHeader){
          .kind = kind, .flags = link.kind, .start = link.number, .length = bytes < 0 ? 0 : (uint64_t)bytes},
      NULL);
}

static void leave_link(uint64_t descriptor) {
  const struct Link link = link_of(descriptor);
  send_link(recorder_gives, link, 0);
  send_link(recorder_gave, link, 0);
}

static void leave_links(uint64_t first, uint64_t last) {
  for (; first <= last && first < descriptors_searched; ++first) leave_link(first);
}

void leave_all_links(void) { leave_links(0, descriptors_searched); }

/// For a call that can both wait and end a wait.
static struct Link link_both_ways(enum Meeting call, const uint64_t* arguments) {
  const uint64_t command = arguments[1];
  if (call == meets_by_futex && (command & futex_is_private) == 0) return (struct Link){recorder_word, arguments[0]};
  const bool locks =
      command == set_lock || command == wait_for_lock || command == set_own_lock || command == wait_for_own_lock;
  const bool meets = call == meets_by_other_means || (call == meets_by_fcntl && locks);
  return (struct Link){meets ? recorder_any_other : recorder_no_link, 0};
}

static void send_kill(int32_t process, uint64_t signal) {
  send_link(recorder_gives, (struct Link){recorder_any_signal, 0}, 0);
  if (signal < 32 && (fatal_signals >> signal & 1) != 0)
    send_event((struct RecorderHeader){.kind = recorder_kills, .start = process > 0 ? (uint64_t)process : 0}, NULL);
}

void before_meeting(enum Meeting call, const uint64_t* arguments) {
  switch (call) {
    case meets_by_writing: send_link(recorder_gives, link_of(arguments[0]), 0); break;
    case meets_by_splice: send_link(recorder_gives, link_of(arguments[2]), 0); break;
    case meets_by_closing: leave_link(arguments[0]); break;
    case meets_by_dup: leave_link(arguments[1]); break;
    case meets_by_close_range: leave_links((uint32_t)arguments[0], (uint32_t)arguments[1]); break;
    case meets_by_kill: send_kill((int32_t)arguments[0], arguments[1]); break;
    case meets_by_tgkill: send_kill((int32_t)arguments[0], arguments[2]); break;
    default: send_link(recorder_gives, link_both_ways(call, arguments), 0);
  }
}

static void send_reaping(uint64_t process, uint32_t signal) {
  send_event((struct RecorderHeader){.kind = recorder_reaped, .start = process, .value = signal}, NULL);
}

/// The low seven bits of a status are the signal, and are all ones for a child that has only stopped or gone on.
static void after_wait4(const uint64_t* arguments, uint64_t child) {
  enum { signal_bits = 0x7f, hears_of_stops = 2 | 8 };
  const uint32_t signal = arguments[1] != 0 ? word_at(arguments[1]) & signal_bits : 0;
  const bool may_live = arguments[1] != 0 ? signal == signal_bits : (arguments[2] & hears_of_stops) != 0;
  if (!may_live) send_reaping(child, signal);
}

static void after_waitid(uint64_t information) {
  enum { code = 8, process = 16, status = 24, exited = 1, dumped_core = 3 };
  if (information == 0 || word_at(information + process) == 0 || word_at(information + code) > dumped_core) return;
  send_reaping(word_at(information + process),
               word_at(information + code) == exited ? 0 : word_at(information + status));
}

void after_meeting(enum Meeting call, const uint64_t* arguments, int64_t result) {
  if ((call == meets_by_reading || call == meets_by_splice) && result >= 0)
    send_link(recorder_took, link_of(arguments[0]), result);
  if (call == meets_by_writing || call == meets_by_splice)
    send_link(recorder_gave, link_of(arguments[call == meets_by_splice ? 2 : 0]), result);
  if (call == meets_by_pause) send_link(recorder_took, (struct Link){recorder_any_signal, 0}, 0);
  if (call == meets_by_wait4 && result > 0) after_wait4(arguments, (uint64_t)result);
  if (call == meets_by_waitid && result == 0) after_waitid(arguments[2]);
  if (call == meets_by_socketpair && result == 0) {
    send_event((struct RecorderHeader){.kind = recorder_paired,
                                       .start = link_of(word_at(arguments[3])).number,
                                       .value = link_of(word_at(arguments[3] + sizeof(uint32_t))).number},
               NULL);
  }
  send_link(recorder_took, link_both_ways(call, arguments), 0);
}
