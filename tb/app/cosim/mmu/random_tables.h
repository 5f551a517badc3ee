// Writes the operations that build random page tables and use them. The stress scenarios are written in its terms, so
// that most can be told of the host's tables, of a guest's and of the second stage's alike.
#pragma once

#include <cosim/mmu/operations.h>

#include <mmusim/base/random.h>

#include <deque>
#include <map>

namespace mmusim::cosim {

namespace pte = check::pte;

/// The operations that have yet to be performed, and the memory that all so far have left.
struct Script {
  check::Operations operations;
  std::map<PhysicalAddress, u64> words;
  unsigned most_frame_bits = 32;  ///< So that a bug in the upper bits does not hide all others.

  u64 word_at(PhysicalAddress entry) const {
    const auto found = words.find(entry);
    return found != words.end() ? found->second : 0;
  }
};

/// Chooses where things lie, for a computer that has memory only at some addresses.
class Placement {
 public:
  virtual ~Placement() = default;

  virtual PhysicalAddress any_table() = 0;
  virtual PhysicalAddress any_frame(PageSize size) = 0;
  /// One at which such a frame has memory.
  virtual u64 any_offset(PageSize size) = 0;
};

class RandomTables {
 public:
  /// Whose tables they are. The second stage's are used by a guest whose vsatp is Bare.
  enum class Role : u8 { host, guest, second_stage };

  /// A place for a leaf, with the pointers that lead to it.
  struct Page {
    check::Space space;
    VirtualAddress address;
    unsigned level = 0;
    PhysicalAddress entry;
    u64 word = 0;  ///< As it was last set.
  };

  static constexpr u64 all_rights = pte::readable | pte::writable | pte::executable | pte::accessed | pte::dirty;

  /// A guest's tables and pages lie in memory that `below` maps as it is needed.
  RandomTables(const MmuShape& shape, Random& random, Script& script, Role role, RandomTables* below = nullptr)
      : shape_(shape), features_(shape.features), random_(random), script_(script), role_(role), below_(below) {}

  /// Starts with no address spaces.
  void restart();
  /// Otherwise tables and pages lie anywhere.
  void confine(Placement& placement) { placement_ = &placement; }

  Role role() const { return role_; }
  unsigned levels() const { return role_ == Role::second_stage ? shape_.host_levels : shape_.levels; }
  unsigned address_bits() const { return features_.is_rv32 ? 32 : features_.address_bits(stage(), levels()); }
  /// Of what a PPN can name.
  unsigned frame_bits() const;
  VirtualAddress canonical(u64 address) const;
  /// Of ASIDs, or in the second stage of VMIDs.
  unsigned id_bits() const { return role_ == Role::second_stage ? shape_.vmid_bits : shape_.asid_bits; }
  Asid id_of(const check::Space& space) const { return root_of(space).asid; }
  bool is_global(const Page& page) const { return role_ != Role::second_stage && (page.word & pte::global) != 0; }

  Asid any_id();
  /// An empty table. Whatever had the ID before is fenced, and given up. A guest is the usual one, or has `hgatp`.
  check::Space new_space(Asid id, std::optional<check::Satp> hgatp = std::nullopt);
  check::Space any_space();
  /// Canonical, in either half.
  VirtualAddress any_address();
  VirtualAddress any_address_in(const Page& page);
  unsigned any_level() { return random_.chance(0.5) ? 0 : static_cast<unsigned>(random_.below(levels())); }
  PhysicalAddress any_frame(unsigned level);
  PhysicalAddress any_table() { return placement_ != nullptr ? placement_->any_table() : any_frame(0); }

  /// With a random frame, U bit and software bits.
  u64 leaf(unsigned level, u64 flags = all_rights);
  /// Where the table that a pointer names has its entry for an address.
  PhysicalAddress entry_in(const check::Space& space, PhysicalAddress table, VirtualAddress address, unsigned level);
  /// Makes the tables down to `level`, and leaves the entry there as it is.
  Page place(const check::Space& space, VirtualAddress address, unsigned level);
  Page map(const check::Space& space, VirtualAddress address, unsigned level, u64 flags = all_rights);
  Page map_anywhere(u64 flags = all_rights) { return map(any_space(), any_address(), any_level(), flags); }
  void set(Page& page, u64 word) { set(page.entry, page.word = word); }
  void set(PhysicalAddress entry, u64 word, bool fails = false);
  /// Gives the page another frame, and leaves its flags.
  u64 moved(const Page& page);

  /// The entry at which the walk for an address ends.
  Page find(const check::Space& space, VirtualAddress address);
  /// Where a leaf leads, in its own stage.
  PhysicalAddress target_of(const Page& page, VirtualAddress address) const;
  /// For the second stage: the leaf for one of a guest's addresses, which is made if there is none.
  Page back(const check::Satp& hgatp, PhysicalAddress address);
  /// The same for an address in any role's memory, and where that then lies in the host's.
  PhysicalAddress locate(const check::Space& space, PhysicalAddress address);

  /// Of this role's kind, for the machine that `space` is in.
  check::Fence fence_in(const check::Space& space, const Invalidation& which) const;
  void fence(const check::Space& space, const Invalidation& which) { add({fence_in(space, which)}); }
  check::Operation& add(const check::Operation& operation) { return script_.operations.emplace_back(operation); }

  // These only make a request.
  /// Of any kind, in any mode.
  check::Request any_request(const check::Space& space, VirtualAddress address);
  /// One that a leaf with all rights, and with this page's U bit, permits.
  check::Request use_of(const Page& page, VirtualAddress address);
  check::Request use_of(const Page& page) { return use_of(page, any_address_in(page)); }

  // These add one, with random delays. The reference is valid until the next operation.
  check::Translate& ask(const check::Request& request, std::optional<u32> after = std::nullopt);
  check::Translate& request(const check::Space& space, VirtualAddress address) {
    return ask(any_request(space, address));
  }
  check::Translate& use(const Page& page) { return ask(use_of(page)); }
  /// An access of this kind, with no HLV or the like.
  check::Translate& use(const Page& page, AccessKind kind) { return ask(as(kind, use_of(page), page)); }
  static check::Request as(AccessKind kind, check::Request request, const Page& page);

  /// The pages that were placed last.
  const std::deque<Page>& recent() const { return recent_; }

 private:
  check::Stage stage() const { return role_ == Role::second_stage ? check::Stage::second : check::Stage::first; }
  const check::Satp& root_of(const check::Space& space) const {
    return role_ == Role::second_stage ? *space.hgatp : space.satp;
  }
  bool leads_on(u64 word, unsigned level) const;
  check::Via any_way(AccessKind kind);

  const MmuShape& shape_;
  const check::Features& features_;
  Random& random_;
  Script& script_;
  Role role_;
  RandomTables* below_;
  Placement* placement_ = nullptr;
  std::vector<check::Space> spaces_;
  std::optional<check::Satp> usual_hgatp_;
  std::deque<Page> recent_;
};

}  // namespace mmusim::cosim
