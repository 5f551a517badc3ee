// The socket to mmusim, and the buffer that instrumented code fills.
#include "core.h"
#include "recorder.h"

#include <pub_tool_clientstate.h>
#include <pub_tool_libcbase.h>
#include <pub_tool_libcfile.h>
#include <pub_tool_libcprint.h>
#include <pub_tool_libcproc.h>
#include <pub_tool_options.h>
#include <pub_tool_vki.h>
#include <pub_tool_xarray.h>

enum { most_references = (recorder_message_bytes - sizeof(struct RecorderHeader)) / sizeof(ULong) };

static struct {
  struct RecorderHeader header;
  ULong words[most_references];
} message;
static Int channel = -1;
static UInt current_thread;

Bool keeps_dependences;
Bool keeps_allocations;
Addr yielded_at;
ULong* next_reference = message.words;
ULong* const end_of_references = message.words + most_references;

Bool take_option(const HChar* option) {
  if (VG_(strcmp)(option, "--dependences") == 0) {
    keeps_dependences = True;
    return True;
  }
  if (VG_(strcmp)(option, "--allocations") == 0) {
    keeps_allocations = True;
    return True;
  }
  if (VG_(strncmp)(option, "--channel=", 10) != 0) return False;
  channel = (Int)VG_(strtoll10)(option + 10, NULL);
  return True;
}

/// Moves the socket to where the program cannot close it, and arranges for the tool to find it there after an exec.
void open_channel(void) {
  static HChar option[32];
  if (channel < 0) VG_(fmsg_bad_option)("--channel", "This tool is started by 'mmusim record'.\n");
  channel = VG_(safe_fd)(channel);
  VG_(fcntl)(channel, VKI_F_SETFD, 0);
  VG_(sprintf)(option, "--channel=%d", channel);
  for (Word index = 0; index < VG_(sizeXA)(VG_(args_for_valgrind)); ++index) {
    HChar** const word = VG_(indexXA)(VG_(args_for_valgrind), index);
    if (VG_(strncmp)(*word, "--channel=", 10) == 0) *word = option;
  }
}

/// Once mmusim has stopped listening this fails, and the program runs on.
static void send(struct RecorderHeader header, SizeT body_bytes) {
  message.header = header;
  message.header.process = (UInt)VG_(getpid)();
  message.header.thread = current_thread;
  while (VG_(write)(channel, &message, (Int)(sizeof header + body_bytes)) == -VKI_EINTR) continue;
}

void flush_references(void) {
  if (next_reference == message.words) return;
  send((struct RecorderHeader){.kind = recorder_references, .start = yielded_at},
       (SizeT)(next_reference - message.words) * sizeof(ULong));
  next_reference = message.words;
  yielded_at = 0;
}

void add_reference(ULong kind, Addr address, SizeT size) {
  if (next_reference == end_of_references) flush_references();
  *next_reference++ = address << recorder_address_shift | size << recorder_size_shift | kind;
}

void add_definition(Addr instruction, struct RecorderOperation operation) {
  enum { words = sizeof operation / sizeof(ULong) };
  if (end_of_references - next_reference <= words) flush_references();
  add_reference(recorder_definition, instruction, 0);
  VG_(memcpy)(next_reference, &operation, sizeof operation);
  next_reference += words;
}

void add_allocation(enum RecorderGiver giver, Addr start, SizeT bytes, const Addr* callers, UInt count) {
  if (!keeps_allocations) return;
  const UInt words = 2 + count;
  if (end_of_references - next_reference <= words) flush_references();
  add_reference(recorder_definition, start, words);
  *next_reference++ = giver;
  *next_reference++ = bytes;
  for (UInt index = 0; index < count; ++index) *next_reference++ = callers[index];
}

void add_lines(ULong kind, Addr start, Addr end) {
  while (start < end) {
    const SizeT size = VG_MIN(end - start, line_bytes - start % line_bytes);
    add_reference(kind, start, size);
    start += size;
  }
}

void set_thread(UInt number) {
  if (number != current_thread) flush_references();
  current_thread = number;
}

void send_event(struct RecorderHeader header, const HChar* name) {
  const SizeT bytes = name == NULL ? 0 : VG_(strnlen)(name, VKI_PATH_MAX);
  flush_references();
  VG_(memcpy)(message.words, name, bytes);
  send(header, bytes);
}
