// Adds to each block the code that writes its references into the buffer. That makes no call unless the buffer is full,
// or the instruction is a repeated string instruction.
#include "recorder.h"

#include <libvex_guest_amd64.h>
#include <pub_tool_libcprint.h>
#include <pub_tool_machine.h>

struct Builder {
  IRSB* out;
  IRExpr* next;      ///< Where the next reference goes.
  Addr instruction;  ///< The one that is being translated. What comes before the first is Valgrind's own.
  struct Opcode opcode;
  // The last reference, while it is a load that a store may yet turn into a modify.
  IRExpr* load_address;
  IRExpr* load_slot;
  Int load_size;
};

static IRExpr* constant(ULong value) { return IRExpr_Const(IRConst_U64(value)); }
static IRExpr* cursor(void) { return constant((HWord)&next_reference); }

static IRExpr* evaluate(struct Builder* builder, IRType type, IRExpr* value) {
  const IRTemp temporary = newIRTemp(builder->out->tyenv, type);
  addStmtToIRSB(builder->out, IRStmt_WrTmp(temporary, value));
  return IRExpr_RdTmp(temporary);
}

static IRExpr* in_register(struct Builder* builder, Int offset) {
  return evaluate(builder, Ity_I64, IRExpr_Get(offset, Ity_I64));
}

static void store(struct Builder* builder, IRExpr* address, IRExpr* value) {
  addStmtToIRSB(builder->out, IRStmt_Store(Iend_LE, address, value));
}

/// A call of a function that may add to the buffer or empty it. `guard` is null for one that is always made.
static void call(struct Builder* builder, void* function, IRExpr** arguments, IRExpr* guard) {
  IRDirty* const helper = unsafeIRDirty_0_N(0, "recorder", VG_(fnptr_to_fnentry)(function), arguments);
  if (guard != NULL) helper->guard = guard;
  helper->mFx = Ifx_Modify;
  helper->mAddr = cursor();
  helper->mSize = sizeof next_reference;
  addStmtToIRSB(builder->out, IRStmt_Dirty(helper));
  builder->next = NULL;
}

static void make_room(struct Builder* builder, Int references) {
  IRExpr* const before = evaluate(builder, Ity_I64, IRExpr_Load(Iend_LE, Ity_I64, cursor()));
  IRExpr* const is_full =
      evaluate(builder, Ity_I1, IRExpr_Binop(Iop_CmpLT64U, constant((HWord)(end_of_references - references)), before));
  call(builder, flush_references, mkIRExprVec_0(), is_full);
  builder->next = evaluate(builder, Ity_I64, IRExpr_Load(Iend_LE, Ity_I64, cursor()));
}

/// `guard` is null for a reference that is always made.
static void append(struct Builder* builder, ULong kind, IRExpr* address, Int size, IRExpr* guard) {
  IRExpr* const high =
      evaluate(builder, Ity_I64, IRExpr_Binop(Iop_Shl64, address, IRExpr_Const(IRConst_U8(recorder_address_shift))));
  IRExpr* const word =
      evaluate(builder, Ity_I64, IRExpr_Binop(Iop_Or64, high, constant((ULong)size << recorder_size_shift | kind)));
  IRExpr* const loaded = builder->load_address;
  builder->load_address = kind == recorder_load && guard == NULL ? address : NULL;
  if (kind == recorder_store && guard == NULL && loaded != NULL && size == builder->load_size &&
      eqIRAtom(address, loaded)) {
    store(builder, builder->load_slot, word);
    return;
  }
  builder->load_slot = builder->next;
  builder->load_size = size;
  store(builder, builder->next, word);
  IRExpr* const after = evaluate(builder, Ity_I64, IRExpr_Binop(Iop_Add64, builder->next, constant(sizeof(ULong))));
  builder->next = guard == NULL ? after : evaluate(builder, Ity_I64, IRExpr_ITE(guard, after, builder->next));
  store(builder, cursor(), builder->next);
}

static void note(struct Builder* builder, ULong kind, IRExpr* address, Int size, IRExpr* guard) {
  if (builder->opcode.is_repeated_string) {
    call(builder, note_string_element, mkIRExprVec_3(constant(kind), address, constant((ULong)size)), guard);
  } else if (!builder->opcode.only_spills) {
    append(builder, kind, address, size, guard);
  }
}

static void note_string_step(struct Builder* builder, UInt length) {
  IRExpr* count = in_register(builder, offsetof(VexGuestAMD64State, guest_RCX));
  if (builder->opcode.has_short_addresses)
    count = evaluate(builder, Ity_I64, IRExpr_Binop(Iop_And64, count, constant(0xffffffff)));
  IRExpr* const direction = in_register(builder, offsetof(VexGuestAMD64State, guest_DFLAG));
  call(builder, begin_string_step, mkIRExprVec_4(constant(builder->instruction), constant(length), count, direction),
       NULL);
}

/// Comes before each way out of a block, so the last to run is the one that is taken.
static void note_way_out(struct Builder* builder, const IRConst* target) {
  if (!builder->opcode.is_repeated_string) return;
  const Bool repeats = target->Ico.U64 == builder->instruction;
  store(builder, constant((HWord)&repeating_instruction), constant(repeats ? builder->instruction : 0));
}

/// `room` is the most references that the rest of the block can make.
static void note_instruction(struct Builder* builder, Addr address, UInt length, Int room) {
  builder->instruction = address;
  builder->opcode = opcode_at(address, length);
  if (builder->opcode.is_repeated_string) {
    note_string_step(builder, length);
    return;
  }
  if (builder->next == NULL) make_room(builder, room);
  if (length > 0) append(builder, recorder_fetch, constant(address), (Int)length, NULL);
}

static Int size_of(const struct Builder* builder, const IRExpr* data) {
  return sizeofIRType(typeOfIRExpr(builder->out->tyenv, data));
}

static void note_helper(struct Builder* builder, const IRDirty* helper) {
  if (helper->mFx == Ifx_None) return;
  IRExpr* const guard = helper->guard->tag == Iex_Const ? NULL : helper->guard;
  note(builder, helper->mFx == Ifx_Read ? recorder_load : recorder_store, helper->mAddr, helper->mSize, guard);
}

static void note_guarded_load(struct Builder* builder, const IRLoadG* load) {
  IRType widened = Ity_INVALID;
  IRType read = Ity_INVALID;
  typeOfIRLoadGOp(load->cvt, &widened, &read);
  note(builder, recorder_load, load->addr, sizeofIRType(read), load->guard);
}

/// It comes after the statement, so an access that faults is not in the trace.
static void note_statement(struct Builder* builder, const IRStmt* statement) {
  switch (statement->tag) {
    case Ist_WrTmp: {
      const IRExpr* const value = statement->Ist.WrTmp.data;
      if (value->tag == Iex_Load)
        note(builder, recorder_load, value->Iex.Load.addr, sizeofIRType(value->Iex.Load.ty), NULL);
      break;
    }
    case Ist_Store:
      note(builder, recorder_store, statement->Ist.Store.addr, size_of(builder, statement->Ist.Store.data), NULL);
      break;
    case Ist_StoreG: {
      const IRStoreG* const guarded = statement->Ist.StoreG.details;
      note(builder, recorder_store, guarded->addr, size_of(builder, guarded->data), guarded->guard);
      break;
    }
    case Ist_LoadG: note_guarded_load(builder, statement->Ist.LoadG.details); break;
    case Ist_Dirty: note_helper(builder, statement->Ist.Dirty.details); break;
    case Ist_CAS: {
      const IRCAS* const swap = statement->Ist.CAS.details;
      builder->load_address = NULL;
      note(builder, recorder_store, swap->addr, size_of(builder, swap->dataLo) * (swap->dataHi != NULL ? 2 : 1), NULL);
      break;
    }
    case Ist_Exit: builder->load_address = NULL; break;
    default: break;
  }
}

/// A function starts a block, since calls and jumps are not followed, and the registers are all up to date there.
static void note_function_entry(struct Builder* builder, Addr address) {
  enum RecorderGiver giver = recorder_malloc;
  if (!is_allocator(address, &giver)) return;
  addStmtToIRSB(builder->out, IRStmt_Put(offsetof(VexGuestAMD64State, guest_RIP), constant(address)));
  call(builder, enter_allocator, mkIRExprVec_1(constant(giver)), NULL);
}

static void note_return(struct Builder* builder) {
  IRExpr* const frame = evaluate(builder, Ity_I64, IRExpr_Load(Iend_LE, Ity_I64, constant((HWord)&allocator_frame)));
  IRExpr* const stack_pointer = in_register(builder, offsetof(VexGuestAMD64State, guest_RSP));
  IRExpr* const result = in_register(builder, offsetof(VexGuestAMD64State, guest_RAX));
  call(builder, leave_allocator, mkIRExprVec_2(stack_pointer, result),
       evaluate(builder, Ity_I1, IRExpr_Binop(Iop_CmpLT64U, frame, stack_pointer)));
}

static void note_unknown_instruction(Addr address) {
  HChar cause[200];
  const UChar first = *(const UChar*)address;  // NOLINT(performance-no-int-to-ptr): the program's memory is ours.
  VG_(sprintf)
  (cause,
   "Valgrind cannot run the %sinstruction at %#lx. Build the program for an older processor, as with -march=x86-64-v3",
   first == 0x62 ? "AVX-512 " : "", address);
  send_loss(cause);
}

IRSB* instrument(VgCallbackClosure* closure, IRSB* block, const VexGuestLayout* layout, const VexGuestExtents* extents,
                 const VexArchInfo* host, IRType guest_word, IRType host_word) {
  (void)closure, (void)layout, (void)extents, (void)host, (void)guest_word, (void)host_word;
  if (keeps_dependences) define_instructions(block);
  struct Builder builder = {.out = deepCopyIRSBExceptStmts(block)};
  for (Int index = 0; index < block->stmts_used; ++index) {
    IRStmt* const statement = block->stmts[index];
    if (statement->tag == Ist_Exit) note_way_out(&builder, statement->Ist.Exit.dst);
    addStmtToIRSB(builder.out, statement);
    if (statement->tag == Ist_IMark) {
      if (keeps_allocations && builder.instruction == 0) note_function_entry(&builder, statement->Ist.IMark.addr);
      note_instruction(&builder, statement->Ist.IMark.addr, statement->Ist.IMark.len, block->stmts_used - index);
    } else if (builder.instruction != 0) {
      note_statement(&builder, statement);
    }
  }
  if (block->next->tag == Iex_Const) note_way_out(&builder, block->next->Iex.Const.con);
  if (block->jumpkind == Ijk_NoDecode && !opcode_at(builder.instruction, 2).is_meant_to_trap)
    call(&builder, note_unknown_instruction, mkIRExprVec_1(constant(builder.instruction)), NULL);
  if (block->jumpkind == Ijk_Yield) store(&builder, constant((HWord)&yielded_at), constant(builder.instruction));
  if (keeps_allocations && block->jumpkind == Ijk_Ret) note_return(&builder);
  return builder.out;
}
