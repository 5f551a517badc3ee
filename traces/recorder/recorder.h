// A Valgrind tool that sends every reference, and every change to the address space, to mmusim over a socket.
#pragma once

#include <pub_tool_basics.h>
#include <pub_tool_tooliface.h>

#include "meetings.h"

enum { most_threads = recorder_most_threads + 1 };  ///< Valgrind numbers them from 1.

struct SystemCall {
  Bool is_under_way;
  UInt number;
  UWord arguments[6];
};

// channel.c: the socket, and the buffer of references.
extern ULong* next_reference;
extern ULong* const end_of_references;
extern Bool keeps_dependences;
extern Bool keeps_allocations;
extern Addr yielded_at;  ///< The last `pause` or `sched_yield` among the references not yet sent, or zero.
Bool take_option(const HChar* option);
void open_channel(void);
void set_thread(UInt number);
void add_reference(ULong kind, Addr address, SizeT size);
/// A reference for the part of each cache line that lies from `start` up to `end`.
void add_lines(ULong kind, Addr start, Addr end);
void add_definition(Addr instruction, struct RecorderOperation operation);
void add_allocation(enum RecorderGiver giver, Addr start, SizeT bytes, const Addr* callers, UInt count);
void flush_references(void);

// instrument.c: the references of instructions.
IRSB* instrument(VgCallbackClosure* closure, IRSB* block, const VexGuestLayout* layout, const VexGuestExtents* extents,
                 const VexArchInfo* host, IRType guest_word, IRType host_word);

// dependences.c: the registers of instructions.
void define_instructions(const IRSB* block);

// operation_classes.c: how much work an operator is.
UChar class_of(IROp operation);

// opcodes.c: what an instruction's bytes say, and its translation does not.
struct Opcode {
  Bool is_repeated_string;
  Bool has_short_addresses;  ///< A string instruction then counts in ECX.
  Bool is_meant_to_trap;     ///< It is one of those that no processor will ever have.
  Bool only_spills;          ///< It works on registers, but its translation goes through the stack.
  UChar branch;
  Bool adjusts_stack;  ///< It is a push, a pop, a call or a return.
};
struct Opcode opcode_at(Addr address, UInt length);

// strings.c: repeated string instructions. Instrumented code uses the first three.
extern Addr repeating_instruction;  ///< The one that the running thread is about to repeat, or zero.
void begin_string_step(Addr instruction, SizeT length, ULong elements_left, Long direction);
void note_string_element(ULong kind, Addr address, SizeT size);
void switch_string_thread(ThreadId thread);

// allocations.c: the calls that give out memory. Instrumented code uses all but the first and the last.
/// False unless such a function starts there.
Bool is_allocator(Addr address, enum RecorderGiver* giver);
void enter_allocator(ULong giver);
extern Addr allocator_frame;  ///< A return that takes the stack pointer above this ends the call. All ones for none.
void leave_allocator(Addr stack_pointer, Addr result);
void switch_allocating_thread(ThreadId thread);

// calls_under_way.c: the system call that each thread is making.
const struct SystemCall* system_call_of(ThreadId thread);
void begin_system_call(ThreadId thread, UInt number, const UWord* arguments);
void end_system_call(ThreadId thread);

// system_calls.c: tells the other parts of each call.
void follow_system_calls(void);

// kernel_touches.c: the program's memory that the kernel reads and writes.
void follow_kernel_touches(void);
void forget_kernel_touches(ThreadId thread);
void add_kernel_touches(ThreadId thread, const struct SystemCall* call, SysRes result);

// mappings.c: the address space.
void follow_mappings(void);
/// `area` is the stack or the heap.
void send_private_memory(enum RecorderGiver area, Addr start, Addr end, Bool is_executable);
/// After a call that has succeeded. False if it is none of those that shape the address space.
Bool send_memory_call(UInt number, const UWord* arguments, UWord result);

// crowding.c: room for more mappings than Valgrind has.
/// Whether Valgrind has been told that the last map was anonymous, though it shows a file.
extern Bool is_file_disguised;

// objects.c: which file or segment a mapping shows.
/// By its descriptor, or by its path if that is negative.
struct RecorderObject identify_file(Int descriptor, const HChar* path);
struct RecorderObject identify_system_v(UWord identifier);

// limits.c: the room for the stack and the heap.
void make_room_for_heap(void);
void honour_stack_limit(void);

// threads.c: their lives, and the calls by which they wait for each other.
void follow_threads(void);
void speak_for(ThreadId thread);
void before_thread_call(ThreadId thread, const struct SystemCall* call);
/// False if it is none of the calls that concern threads.
Bool after_thread_call(ThreadId thread, const struct SystemCall* call, SysRes result);

// holes.c: addresses that threads have unmapped.
void keep_hole(ThreadId thread, Addr start, SizeT length);
/// Before the thread maps memory, so that it is the one to get them.
void release_old_holes(ThreadId thread);
void release_all_holes(ThreadId thread);

// processes.c: forks, execs and exits.
void follow_processes(void);
void send_start(void);
void before_exec(const HChar* path);
void send_exit(Int status);
