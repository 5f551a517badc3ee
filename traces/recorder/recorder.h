// A Valgrind tool that sends every reference, and every change to the address space, to mmusim over a socket.
#pragma once

#include <pub_tool_basics.h>
#include <pub_tool_tooliface.h>

#include "protocol.h"

// In channel.c.
extern ULong* next_reference;
extern ULong* const end_of_references;
Bool take_option(const HChar* option);
void open_channel(void);
void set_thread(UInt number);
void flush_references(void);
/// After any references that are waiting. `name` may be null.
void send_event(struct RecorderHeader header, const HChar* name);

// In instrument.c.
IRSB* instrument(VgCallbackClosure* closure, IRSB* block, const VexGuestLayout* layout, const VexGuestExtents* extents,
                 const VexArchInfo* host, IRType guest_word, IRType host_word);
