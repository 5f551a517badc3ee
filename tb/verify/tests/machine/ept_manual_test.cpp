// Seeded random EPT tables, against Intel's Software Developer's Manual, volume 3C, "The Extended Page Table
// Mechanism": its formats, "EPT-Induced VM Exits" with their order, and "Accessed and Dirty Flags for EPT".
// The processor has execute-only pages and 52 physical bits, and takes no virtualization exceptions.
#include <support/verdicts.h>

#include <mmusim/base/random.h>

namespace mmusim::test::ept {
namespace {

constexpr u64 r = 1, w = 2, x = 4, large = bit(7), ept_a = bit(8), ept_d = bit(9);
constexpr u64 present = 1, writable = 2, users = 4, guest_a = bit(5), guest_d = bit(6), no_execute = bit(63);
constexpr u64 frame_bits = low_bits(52) & ~low_bits(12);
constexpr u64 ept_root = 0x1000;

constexpr unsigned shift_at(unsigned height) { return 12 + 9 * height; }
constexpr u64 entry_in(u64 table, u64 address, unsigned height) {
  return table + (address >> shift_at(height) & 511) * 8;
}

class EptByTheBook : ByTheBook {
 public:
  EptByTheBook(const explore::TranslationCase& question, unsigned levels)
      : ByTheBook(question), question_(question), levels_(levels), has_flags_(question.hardware_updates) {}

  explore::Verdict walk() {
    const auto guest_physical = through_guest();
    const auto physical = guest_physical ? through_ept(*guest_physical, question_.access.kind) : std::nullopt;
    verdict.physical = PhysicalAddress{physical.value_or(0)};
    return verdict;
  }

 private:
  static bool is_misconfigured(u64 word, unsigned height, bool is_leaf) {
    if ((word & (r | w)) == w) return true;
    if (!is_leaf) return (word & 0xf8) != 0;
    const u64 type = word >> 3 & 7;
    return type == 2 || type == 3 || type == 7 || (word & frame_bits & low_bits(shift_at(height))) != 0;
  }

  /// Rights are judged only once the last entry is found.
  std::optional<u64> through_ept(u64 address, AccessKind kind) {
    u64 table = ept_root;
    u64 rights = r | w | x;
    for (unsigned height = levels_ - 1;; --height) {
      const u64 entry = entry_in(table, address, height);
      const u64 word = memory[entry];
      const bool is_leaf = height == 0 || (height <= 2 && (word & large) != 0);
      if ((word & (r | w | x)) == 0) return fail(Fault::not_present, address);
      if (is_misconfigured(word, height, is_leaf)) return fail(Fault::malformed, address);
      rights &= word;
      table = word & frame_bits;
      const u64 needed = kind == AccessKind::fetch ? x : kind == AccessKind::load ? r : w;
      if (is_leaf && (rights & needed) == 0) return fail(Fault::protection, address);
      if (has_flags_) set(entry, word | ept_a | (is_leaf && kind == AccessKind::store ? ept_d : 0));
      if (is_leaf) return table + (address & low_bits(shift_at(height)));
    }
  }

  /// The guest's is a user's access, through four levels.
  std::optional<u64> through_guest() {
    const Access& access = question_.access;
    u64 table = question_.root.value;
    bool is_allowed = true;
    for (unsigned height = 4; height-- > 0;) {
      const u64 place = entry_in(table, access.address.value, height);
      const auto entry = through_ept(place, has_flags_ ? AccessKind::store : AccessKind::load);
      if (!entry) return std::nullopt;
      const u64 word = memory[*entry];
      if ((word & present) == 0) return fail(Fault::not_present);
      is_allowed = is_allowed && (word & users) != 0 && (!access.is_store() || (word & writable) != 0) &&
                   (access.kind != AccessKind::fetch || (word & no_execute) == 0);
      if (height == 0 && !is_allowed) return fail(Fault::protection);
      const u64 updated = word | guest_a | (height == 0 && access.is_store() ? guest_d : 0);
      if (updated != word && !through_ept(place, AccessKind::store)) return std::nullopt;
      set(*entry, updated);
      table = word & frame_bits;
    }
    return table + access.address.value % page;
  }

  const explore::TranslationCase& question_;
  unsigned levels_;
  bool has_flags_;
};

/// Each of the guest's five pages has a path of its own through EPT. Most entries are sound, so that walks get far.
class RandomCase {
 public:
  RandomCase(u64 seed, unsigned levels) : random_(seed), levels_(levels) {
    question.place = fmt::format("seed {} with {} levels", seed, levels);
    question.paging.format = "x86-64";
    question.host.emplace().format = levels == 4 ? "ept" : "ept5";
    question.host_root = PhysicalAddress{ept_root};
    question.access = {VirtualAddress{random_.below(bit(47))}, static_cast<AccessKind>(random_.below(3))};
    question.hardware_updates = random_.below(2) == 0;
    u64 table = guest_page(4);
    question.root = PhysicalAddress{table};
    for (unsigned height = 4; height-- > 0;) {
      const u64 entry = back(entry_in(table, question.access.address.value, height));
      table = guest_page(height);
      question.memory[entry] = (table | present | writable | users | some_of(guest_a | guest_d)) ^
                               seldom(some_of(present | writable | users | no_execute));
    }
    back(table);
    question.expected = EptByTheBook(question, levels).walk();
  }

  explore::TranslationCase question;

 private:
  u64 some_of(u64 mask) { return random_.below(~u64{0}) & mask; }
  u64 seldom(u64 bits) { return random_.below(24) == 0 ? bits : 0; }
  u64 guest_page(unsigned slot) { return u64{slot} << shift_at(levels_ - 1) | some_of(low_bits(39) & frame_bits); }

  /// Maps a guest's address, and gives the host's.
  u64 back(u64 address) {
    constexpr u64 ignored = bit(10) | bit(11) | ~low_bits(52);
    constexpr u64 write_back = 6 << 3;
    const auto last = static_cast<unsigned>(random_.below(3));
    u64 table = ept_root;
    for (unsigned height = levels_; height-- > last;) {
      const u64 entry = entry_in(table, address, height);
      table = ++frames_ << 30;
      const u64 as_leaf = write_back | (height > 0 ? large : some_of(large)) | some_of(bit(6));
      question.memory[entry] = (table | r | w | x | some_of(ept_a | ept_d | ignored) | (height == last ? as_leaf : 0)) ^
                               seldom(some_of(r | w | x)) ^ seldom(seldom(1) * page | bit(3) << random_.below(5));
    }
    return table + (address & low_bits(shift_at(last)));
  }

  Random random_;
  unsigned levels_;
  u64 frames_ = 0;
};

TEST(EptManual, AgreesOnRandomTablesOfFourAndFiveLevels) {
  std::vector<explore::TranslationCase> cases;
  for (unsigned seed = 1; seed <= 2000; ++seed) cases.push_back(RandomCase(seed, seed % 2 == 0 ? 4 : 5).question);
  std::map<Fault, u64> endings = expect_verdicts(cases);
  for (const Fault ending : {Fault::none, Fault::not_present, Fault::malformed, Fault::protection})
    EXPECT_GE(endings[ending], 100) << name_of(ending);
}

}  // namespace
}  // namespace mmusim::test::ept
