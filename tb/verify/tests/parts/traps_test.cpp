// The hart's exceptions and returns, from "Machine-Level ISA" and "Supervisor-Level ISA" in the privileged
// specification.
#include <support/hart_words.h>

#include <fmt/format.h>

namespace mmusim::test::harts {
namespace {

struct ExceptionCase {
  const char* name;
  Mode mode;
  u32 word;
  u64 operand;
  unsigned cause;
  u64 value;
  u64 pc = code_page;
};

const std::vector<ExceptionCase> exception_cases{
    {"fetch from nothing", user, nop, 0, 1, past_ram, past_ram},
    {"all zeros", user, 0, 0, 2, 0},
    {"all ones", supervisor, 0xffffffff, 0, 2, 0xffffffff},
    {"reserved, of 16 bits", machine, 0x12348000, 0, 2, 0x8000},
    {"ebreak", machine, ebreak, 0, 3, code_page},
    {"c.ebreak", user, c_ebreak, 0, 3, code_page + 2, code_page + 2},
    {"misaligned lr", user, lr_d, code_page + 4, 4, code_page + 4},
    {"load from nothing", machine, ld, past_ram, 5, past_ram},
    {"load that runs out of RAM", user, ld, past_ram - 3, 5, past_ram},
    {"lr from nothing", user, lr_d, past_ram, 5, past_ram},
    {"misaligned sc", user, sc_d, code_page + 4, 6, code_page + 4},
    {"misaligned amo", supervisor, amoadd_w, code_page + 2, 6, code_page + 2},
    {"store to nothing", supervisor, sd, past_ram, 7, past_ram},
    {"amo to nothing", machine, amoadd_w, past_ram, 7, past_ram},
    {"unreserved sc to nothing", machine, sc_d, past_ram, 7, past_ram},
    {"user's ecall", user, ecall, 0, 8, 0},
    {"supervisor's ecall", supervisor, ecall, 0, 9, 0},
    {"machine's ecall", machine, ecall, 0, 11, 0},
    {"fetch from a refused page", user, nop, 0, 12, kernel_page + 6, kernel_page + 6},
    {"fetch that runs into one", user, nop, 0, 12, kernel_page, kernel_page - 2},
    {"load from a refused page", user, ld, kernel_page + 8, 13, kernel_page + 8},
    {"load that runs into one", supervisor, ld, unmapped_page - 1, 13, unmapped_page},
    {"lr from a refused page", user, lr_d, kernel_page, 13, kernel_page},
    {"store to a refused page", supervisor, sd, unmapped_page, 15, unmapped_page},
    {"store that runs into one", user, sd, kernel_page - 7, 15, kernel_page},
    {"amo to a refused page", user, amoadd_w, kernel_page, 15, kernel_page},
    {"unreserved sc to a refused page", user, sc_d, kernel_page, 15, kernel_page},
};

void expect_exception(const ExceptionCase& row, bool delegates) {
  SCOPED_TRACE(row.name);
  HartRig rig;
  rig.set(satp, sv39);
  rig.set(medeleg, delegates ? bit(row.cause) : ~bit(row.cause));
  for (const Csr number : {mcause, mepc, mtval, scause, sepc, stval}) rig.set(number, 6);
  rig.enter(row.mode);
  rig.hart.x[a0] = 77;
  rig.hart.x[a1] = row.operand;
  ASSERT_FALSE(rig.execute(row.word, row.pc));

  const bool goes_to_supervisor = delegates && row.mode != machine;
  const std::array of_machine{rig.get(mcause), rig.get(mepc), rig.get(mtval)};
  const std::array of_supervisor{rig.get(scause), rig.get(sepc), rig.get(stval)};
  EXPECT_EQ(rig.hart.csrs.mode, goes_to_supervisor ? supervisor : machine);
  EXPECT_EQ(rig.hart.pc, goes_to_supervisor ? supervisor_handler : machine_handler);
  EXPECT_THAT(goes_to_supervisor ? of_supervisor : of_machine, ElementsAre(row.cause, row.pc, row.value));
  EXPECT_THAT(goes_to_supervisor ? of_machine : of_supervisor, ElementsAre(6, 6, 6));
  EXPECT_EQ(rig.hart.x[a0], 77);
}

TEST(HartTraps, EachExceptionGivesItsCauseAddressAndValue) {
  for (const ExceptionCase& row : exception_cases) expect_exception(row, false);
}

TEST(HartTraps, DelegatedOnesGoToTheSupervisorExceptFromMachineMode) {
  for (const ExceptionCase& row : exception_cases) expect_exception(row, true);
}

TEST(HartTraps, ACompressedInstructionMayEndTheLastPage) {
  constexpr u32 c_nop = 1;
  HartRig rig;
  rig.set(satp, sv39);
  rig.enter(user);
  EXPECT_TRUE(rig.execute(c_nop, kernel_page - 2));
}

TEST(HartTraps, TrapsPushTheStatusStackAndReturnsPopIt) {
  namespace s = status;
  struct Row {
    u32 word;
    Mode from;
    u64 before;
    Mode to;
    u64 after;
  };
  // Breakpoints are delegated, and calls are not.
  const std::vector<Row> rows{
      {ecall, user, s::mie | s::sie | s::mpp(machine), machine, s::mpie | s::sie},
      {ecall, supervisor, s::mpie | s::spp, machine, s::mpp(supervisor) | s::spp},
      {ecall, machine, s::mie | s::mprv, machine, s::mpie | s::mpp(machine) | s::mprv},
      {ebreak, user, s::sie | s::mie | s::spp, supervisor, s::spie | s::mie},
      {ebreak, supervisor, s::spie | s::mpp(machine), supervisor, s::spp | s::mpp(machine)},
      {mret, machine, s::mie | s::mprv, user, s::mpie},
      {mret, machine, s::mpie | s::mpp(supervisor) | s::mprv | s::spp, supervisor, s::mie | s::mpie | s::spp},
      {mret, machine, s::mpp(machine) | s::mprv | s::spie, machine, s::mpie | s::mprv | s::spie},
      {sret, supervisor, s::sie | s::mpie, user, s::spie | s::mpie},
      {sret, supervisor, s::spie | s::spp, supervisor, s::sie | s::spie},
      {sret, machine, s::spp | s::mprv | s::mpp(machine), supervisor, s::spie | s::mpp(machine)},
  };
  for (const Row& row : rows) {
    SCOPED_TRACE(fmt::format("{:#x} with mstatus {:#x}", row.word, row.before));
    HartRig rig;
    rig.set(medeleg, bit(3));
    rig.set(mstatus, row.before);
    rig.enter(row.from);
    rig.execute(row.word);
    EXPECT_EQ(rig.hart.csrs.mode, row.to);
    EXPECT_EQ(rig.get(mstatus), row.after | s::uxl | s::sxl);
  }
}

TEST(HartTraps, EachReturnGoesToItsOwnEpc) {
  for (const auto& [word, target] : {std::pair(mret, 0x1002), std::pair(sret, 0x2006)}) {
    HartRig rig;
    rig.set(mepc, 0x1002);
    rig.set(sepc, 0x2006);
    ASSERT_TRUE(rig.execute(word));
    EXPECT_EQ(rig.hart.pc, target);
  }
}

TEST(HartTraps, PrivilegedInstructionsObeyTvmTwAndTsr) {
  const std::vector<std::pair<u32, u64>> trapped_by{{sfence_vma, status::tvm},
                                                    {csrr(satp), status::tvm},
                                                    {csrrw(satp), status::tvm},
                                                    {wfi, status::tw},
                                                    {sret, status::tsr}};
  for (const auto& [word, trap] : trapped_by) {
    EXPECT_EQ(legal_in(word, {{mstatus, (status::tvm | status::tw | status::tsr) & ~trap}}), "SM") << std::hex << word;
    EXPECT_EQ(legal_in(word, {{mstatus, trap}}), "M") << std::hex << word;
  }
  EXPECT_EQ(legal_in(mret), "M");
}

TEST(HartTraps, MprvTranslatesDataAsThePreviousModeButNotFetches) {
  struct Row {
    u64 mstatus;
    u64 address;
    bool is_allowed;
  };
  const std::vector<Row> rows{{status::mpp(user), unmapped_page, true},
                              {status::mprv | status::mpp(machine), unmapped_page, true},
                              {status::mprv | status::mpp(supervisor), unmapped_page, false},
                              {status::mprv | status::mpp(supervisor), kernel_page, true},
                              {status::mprv | status::mpp(user), kernel_page, false}};
  for (const Row& row : rows) {
    for (const auto& [word, cause] : {std::pair(ld, 13), std::pair(sd, 15), std::pair(amoadd_w, 15)}) {
      HartRig rig;
      rig.set(satp, sv39);
      rig.hart.x[a1] = row.address;
      ASSERT_TRUE(rig.execute(word)) << "and the page is now known to the hart";
      rig.set(mstatus, row.mstatus);
      EXPECT_EQ(rig.execute(word, unmapped_page + 16), row.is_allowed) << std::hex << row.mstatus;
      EXPECT_EQ(rig.get(mcause), row.is_allowed ? 0 : cause);
    }
  }
}

}  // namespace
}  // namespace mmusim::test::harts
