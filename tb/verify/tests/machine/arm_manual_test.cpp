// Every combination of Arm's permission and usage bits, against the rules of the Architecture Reference Manual's
// pseudocode: AArch64.S1Walk, S1ApplyOutputPerms, S1DirectBasePermissions and S1Translate, and their stage 2 twins.
// The processor has FEAT_PAN and FEAT_HAFDBS, and neither WXN nor FEAT_XNX. Where the manual leaves it open, a
// permission fault sets no access flag.
#include <support/verdicts.h>

namespace mmusim::test::arm {
namespace {

constexpr u64 valid = 3, af = bit(10), dbm = bit(51);
constexpr u64 el0 = bit(6), read_only = bit(7), pxn = bit(53), uxn = bit(54);
constexpr u64 pxn_table = bit(59), uxn_table = bit(60), no_el0_table = bit(61), read_only_table = bit(62);
constexpr u64 s2_read = bit(6), s2_write = bit(7), s2_xn = bit(54);

/// Each stage has two levels. The guest's tables are its pages 1 and 2, and its data is page 3.
constexpr u64 within_page = 0x123, host_root = 0x10000, host_leaves = 0x11000, guest_base = 0x100000;

bool on(u64 word, u64 mask) { return (word & mask) != 0; }

/// Every subset of the bits of `mask`.
std::vector<u64> subsets(u64 mask) {
  std::vector<u64> all{0};
  for (u64 subset = mask; subset != 0; subset = (subset - 1) & mask) all.push_back(subset);
  return all;
}

class ArmByTheBook : ByTheBook {
 public:
  explicit ArmByTheBook(const explore::TranslationCase& question)
      : ByTheBook(question), question_(question), updates_(question.hardware_updates) {}

  explore::Verdict walk() {
    const auto intermediate = stage_1();
    const auto physical = intermediate ? stage_2(*intermediate, question_.access.kind) : std::nullopt;
    verdict.physical = PhysicalAddress{physical.value_or(0)};
    return verdict;
  }

 private:
  bool allows(u64 table, u64 leaf, bool honours_dbm) const {
    const bool el1_writes = (!on(leaf, read_only) || (honours_dbm && on(leaf, dbm))) && !on(table, read_only_table);
    const bool el0_reads = on(leaf, el0) && !on(table, no_el0_table);
    const bool el0_writes = el0_reads && el1_writes;
    const bool is_el1 = question_.access.is_kernel();
    if (question_.access.kind == AccessKind::fetch)
      return is_el1 ? !on(leaf, pxn) && !on(table, pxn_table) && !el0_writes : !on(leaf, uxn) && !on(table, uxn_table);
    const bool pan_forbids = !question_.controls.sum && el0_reads;
    if (question_.access.is_store()) return is_el1 ? el1_writes && !pan_forbids : el0_writes;
    return is_el1 ? !pan_forbids : el0_reads;
  }

  std::optional<u64> stage_1() {
    const auto root = stage_2(page, AccessKind::load);
    const auto last = root ? stage_2(2 * page, AccessKind::load) : std::nullopt;
    if (!last) return std::nullopt;
    const u64 table = memory.at(*root);
    const u64 leaf = memory.at(*last);
    if (!on(leaf, af) && !updates_) return fail(Fault::usage);
    // Arm has one permission fault. The model tells the OS apart the one that only asks for a page to be made dirty.
    if (!allows(table, leaf, updates_))
      return fail(question_.access.is_store() && allows(table, leaf, true) ? Fault::usage : Fault::protection);
    const u64 updated = (leaf | af) & ~(question_.access.is_store() ? read_only : 0);
    if (updated != leaf && !stage_2(2 * page, AccessKind::store)) return std::nullopt;
    set(*last, updated);
    return 3 * page + within_page;
  }

  std::optional<u64> stage_2(u64 address, AccessKind kind) {
    if (!question_.host) return address;
    const u64 entry = host_leaves + address / page * 8;
    const u64 leaf = memory.at(entry);
    const bool is_store = kind == AccessKind::store;
    if (!on(leaf, af) && !updates_) return fail(Fault::usage, address);
    if (kind == AccessKind::fetch ? on(leaf, s2_xn) : !on(leaf, is_store ? s2_write | dbm : s2_read))
      return fail(Fault::protection, address);
    if (is_store && !on(leaf, s2_write) && !updates_) return fail(Fault::usage, address);
    set(entry, leaf | af | (is_store ? s2_write : 0));
    return guest_base + address;
  }

  const explore::TranslationCase& question_;
  bool updates_;
};

explore::TranslationCase tables(u64 table, u64 leaf, u64 base = 0) {
  explore::TranslationCase question;
  question.place = fmt::format("table {:#x}, leaf {:#x}", table, leaf);
  question.paging.format = "aarch64";
  question.paging.address_bits = 30;
  question.root = PhysicalAddress{page};
  question.memory = {{base + page, 2 * page | valid | table}, {base + 2 * page, 3 * page | valid | leaf}};
  return question;
}

/// `of_table` is the stage 2 entry for the guest's last table, and `of_data` that for its page.
explore::TranslationCase tables_in_a_guest(u64 leaf, u64 of_table, u64 of_data) {
  explore::TranslationCase question = tables(0, leaf, guest_base);
  question.place += fmt::format(", over {:#x} and {:#x}", of_table, of_data);
  question.host = question.paging;
  question.host_root = PhysicalAddress{host_root};
  question.memory[host_root] = host_leaves | valid;
  u64 index = 1;
  for (const u64 bits : {s2_read | af, of_table, of_data}) {
    question.memory[host_leaves + index * 8] = (guest_base + index * page) | valid | bits;
    ++index;
  }
  return question;
}

/// Each kind of access, with hardware updates and without.
void ask(std::vector<explore::TranslationCase>& cases, const explore::TranslationCase& shape, Privilege privilege,
         bool pan = false) {
  for (const AccessKind kind : {AccessKind::fetch, AccessKind::load, AccessKind::store}) {
    for (const bool updates : {false, true}) {
      explore::TranslationCase& question = cases.emplace_back(shape);
      question.access = {VirtualAddress{within_page}, kind, privilege};
      question.controls.sum = !pan;
      question.hardware_updates = updates;
      question.place += fmt::format(", {} at EL{}, PAN {}, updates {}", name_of(kind), raw(privilege), pan, updates);
      question.expected = ArmByTheBook(question).walk();
    }
  }
}

TEST(ArmManual, StageOneAgreesOnEveryCombinationOfBits) {
  std::vector<explore::TranslationCase> cases;
  for (const u64 table : subsets(pxn_table | uxn_table | no_el0_table | read_only_table)) {
    for (const u64 leaf : subsets(el0 | read_only | af | dbm | pxn | uxn)) {
      ask(cases, tables(table, leaf), Privilege::user);
      for (const bool pan : {false, true}) ask(cases, tables(table, leaf), Privilege::supervisor, pan);
    }
  }
  EXPECT_EQ(expect_verdicts(cases).size(), 3);
}

TEST(ArmManual, StageTwoAgreesOnEveryCombinationOfBitsForTheData) {
  std::vector<explore::TranslationCase> cases;
  for (const u64 of_data : subsets(s2_read | s2_write | af | dbm | s2_xn)) {
    for (const u64 leaf : subsets(el0 | read_only | af | dbm)) {
      for (const Privilege privilege : {Privilege::user, Privilege::supervisor})
        ask(cases, tables_in_a_guest(leaf, s2_read | s2_write | af, of_data), privilege);
    }
  }
  EXPECT_EQ(expect_verdicts(cases).size(), 3);
}

TEST(ArmManual, ATableIsReadThroughStageTwoAndItsUpdateIsAWriteThere) {
  std::vector<explore::TranslationCase> cases;
  for (const u64 of_table : subsets(s2_read | s2_write | af | dbm | s2_xn)) {
    for (const u64 leaf : subsets(read_only | af | dbm))
      ask(cases, tables_in_a_guest(leaf | el0, of_table, s2_read | s2_write | af), Privilege::user);
  }
  EXPECT_EQ(expect_verdicts(cases).size(), 3);
}

}  // namespace
}  // namespace mmusim::test::arm
