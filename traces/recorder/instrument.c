// Adds to each block the code that writes its references into the buffer. It makes no call unless the buffer is full.
#include "recorder.h"

#include <pub_tool_machine.h>

struct Builder {
  IRSB* out;
  IRExpr* next;  ///< Where the next reference goes.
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

static void store(struct Builder* builder, IRExpr* address, IRExpr* value) {
  addStmtToIRSB(builder->out, IRStmt_Store(Iend_LE, address, value));
}

static void make_room(struct Builder* builder, Int references) {
  IRExpr* const before = evaluate(builder, Ity_I64, IRExpr_Load(Iend_LE, Ity_I64, cursor()));
  IRDirty* const call =
      unsafeIRDirty_0_N(0, "flush_references", VG_(fnptr_to_fnentry)(flush_references), mkIRExprVec_0());
  call->guard =
      evaluate(builder, Ity_I1, IRExpr_Binop(Iop_CmpLT64U, constant((HWord)(end_of_references - references)), before));
  call->mFx = Ifx_Modify;
  call->mAddr = cursor();
  call->mSize = sizeof next_reference;
  addStmtToIRSB(builder->out, IRStmt_Dirty(call));
  builder->next = evaluate(builder, Ity_I64, IRExpr_Load(Iend_LE, Ity_I64, cursor()));
}

/// `guard` is null for a reference that is always made.
static void note(struct Builder* builder, ULong kind, IRExpr* address, Int size, IRExpr* guard) {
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
    case Ist_IMark:
      if (statement->Ist.IMark.len > 0)
        note(builder, recorder_fetch, constant(statement->Ist.IMark.addr), (Int)statement->Ist.IMark.len, NULL);
      break;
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

IRSB* instrument(VgCallbackClosure* closure, IRSB* block, const VexGuestLayout* layout, const VexGuestExtents* extents,
                 const VexArchInfo* host, IRType guest_word, IRType host_word) {
  (void)closure, (void)layout, (void)extents, (void)host, (void)guest_word, (void)host_word;
  struct Builder builder = {.out = deepCopyIRSBExceptStmts(block)};
  for (Int index = 0; index < block->stmts_used; ++index) {
    IRStmt* const statement = block->stmts[index];
    // What comes before the first instruction is Valgrind's own.
    if (builder.next == NULL && statement->tag == Ist_IMark) make_room(&builder, block->stmts_used);
    addStmtToIRSB(builder.out, statement);
    if (builder.next != NULL) note_statement(&builder, statement);
  }
  return builder.out;
}
