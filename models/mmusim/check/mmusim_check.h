/* The C interface of the library mmusim-check, which holds RISC-V MMUs to the privileged specification. Tell it what
 * happens, in order, and it says when a rule is broken. docs/monitors.md explains each call.
 *
 * The types are those that SystemVerilog's DPI-C passes. One checker serves all the harts that share a memory, and one
 * thread at a time. No call throws. */
#ifndef MMUSIM_CHECK_H
#define MMUSIM_CHECK_H

#ifdef __GNUC__
#define MMUSIM_CHECK_API __attribute__((visibility("default")))
#else
#define MMUSIM_CHECK_API
#endif

#ifdef __cplusplus
extern "C" {
#endif

/* NOLINTBEGIN(modernize-use-using,readability-identifier-naming): this is C. */
typedef struct mmusim_checker mmusim_checker;
typedef unsigned long long mmusim_word;
/* NOLINTEND(modernize-use-using,readability-identifier-naming) */

/* What a call returns. After any but the first, mmusim_check_message says more. */
enum {
  MMUSIM_CHECK_FINE = 0,     /* Or waived. */
  MMUSIM_CHECK_MISMATCH = 1, /* A rule has been broken for the first time. */
  MMUSIM_CHECK_REPEATED = 2, /* It has been broken before. */
  MMUSIM_CHECK_ERROR = 3     /* The call made no sense, or memory ran out. */
};

/* The design's features. With none, it is RV64, and sets A and D itself. */
enum {
  MMUSIM_CHECK_AD_FAULTS = 0x01,
  MMUSIM_CHECK_AD_IGNORED = 0x02,
  MMUSIM_CHECK_RV32 = 0x04,
  MMUSIM_CHECK_SVNAPOT = 0x08,
  MMUSIM_CHECK_SVPBMT = 0x10
};

/* A request's flags. With none, it is the supervisor's load. */
enum {
  MMUSIM_CHECK_STORE = 0x001,
  MMUSIM_CHECK_FETCH = 0x002,
  MMUSIM_CHECK_USER = 0x004,
  MMUSIM_CHECK_SUM = 0x008,
  MMUSIM_CHECK_MXR = 0x010,
  MMUSIM_CHECK_MACHINE = 0x020,
  MMUSIM_CHECK_MPRV = 0x040,  /* Machine mode's access, made as the supervisor or the user. */
  MMUSIM_CHECK_GUEST = 0x080, /* Through both stages. `satp` is then vsatp, and SUM the guest's. */
  MMUSIM_CHECK_GUEST_MXR = 0x100,
  MMUSIM_CHECK_HLV = 0x200,
  MMUSIM_CHECK_HLVX = 0x400,
  MMUSIM_CHECK_SVADE = 0x800 /* menvcfg.ADUE is clear. */
};

/* A fence's flags. With none, it is an sfence.vma of everything. */
enum {
  MMUSIM_CHECK_BY_ADDRESS = 0x1,
  MMUSIM_CHECK_BY_ID = 0x2, /* An ASID, or for hfence.gvma a VMID. */
  MMUSIM_CHECK_VVMA = 0x4,
  MMUSIM_CHECK_GVMA = 0x8
};

/* For a cause or a memory type that the design does not give. */
enum { MMUSIM_CHECK_UNTOLD = -1 };

/* Null if the features contradict each other, or `physical_bits` is not from 20 to 56. */
MMUSIM_CHECK_API mmusim_checker* mmusim_check_open(unsigned features, unsigned physical_bits);
MMUSIM_CHECK_API void mmusim_check_close(mmusim_checker* checker);
/* These two come before any event. */
MMUSIM_CHECK_API int mmusim_check_waive(mmusim_checker* checker, const char* rule);
MMUSIM_CHECK_API int mmusim_check_read_waivers(mmusim_checker* checker, const char* path);

/* A request is open until its id is answered or aborted. Fences after this call come too late for it. */
MMUSIM_CHECK_API int mmusim_check_request(mmusim_checker* checker, unsigned hart, mmusim_word id, mmusim_word address,
                                          unsigned flags, mmusim_word satp, mmusim_word hgatp);
MMUSIM_CHECK_API int mmusim_check_answer(mmusim_checker* checker, unsigned hart, mmusim_word id, mmusim_word physical,
                                         int memory_type);
MMUSIM_CHECK_API int mmusim_check_fault(mmusim_checker* checker, unsigned hart, mmusim_word id, int cause,
                                        mmusim_word guest_physical);
MMUSIM_CHECK_API int mmusim_check_abort(mmusim_checker* checker, unsigned hart, mmusim_word id);
/* A request and its translation in one call, which is quicker. */
MMUSIM_CHECK_API int mmusim_check_hit(mmusim_checker* checker, unsigned hart, mmusim_word address, unsigned flags,
                                      mmusim_word satp, mmusim_word hgatp, mmusim_word physical, int memory_type);

MMUSIM_CHECK_API int mmusim_check_fence(mmusim_checker* checker, unsigned hart, unsigned flags, mmusim_word address,
                                        unsigned id, mmusim_word hgatp);
MMUSIM_CHECK_API int mmusim_check_pmp(mmusim_checker* checker, unsigned hart, unsigned index, unsigned config,
                                      mmusim_word address);
/* A reset of one design, which leaves memory as it is. */
MMUSIM_CHECK_API int mmusim_check_restart(mmusim_checker* checker, unsigned hart);

/* The MMU's own accesses of an entry, and software's store to a whole one. */
MMUSIM_CHECK_API int mmusim_check_read(mmusim_checker* checker, unsigned hart, mmusim_word address, mmusim_word value,
                                       int has_failed);
MMUSIM_CHECK_API int mmusim_check_write(mmusim_checker* checker, unsigned hart, mmusim_word address, mmusim_word value);
MMUSIM_CHECK_API int mmusim_check_store(mmusim_checker* checker, mmusim_word address, mmusim_word value);

/* Any event, as a line of a log. */
MMUSIM_CHECK_API int mmusim_check_line(mmusim_checker* checker, const char* line);

/* A text is the checker's, and lasts until its next call. */
MMUSIM_CHECK_API const char* mmusim_check_message(mmusim_checker* checker);
/* The name of the rule that was last broken. */
MMUSIM_CHECK_API const char* mmusim_check_rule(mmusim_checker* checker);
MMUSIM_CHECK_API const char* mmusim_check_summary(mmusim_checker* checker);
MMUSIM_CHECK_API mmusim_word mmusim_check_compared(mmusim_checker* checker);
MMUSIM_CHECK_API mmusim_word mmusim_check_mismatches(mmusim_checker* checker);

#ifdef __cplusplus
}
#endif

#endif
