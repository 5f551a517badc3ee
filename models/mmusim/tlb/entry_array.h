// The C++ model of a TLB array: any geometry, a page size per entry, and one or more sub-pages under each tag.
#pragma once

#include <mmusim/tlb/hit_memo.h>
#include <mmusim/tlb/replacement.h>

namespace mmusim {

class EntryArray final : public TlbArray {
 public:
  /// Keeps `memo`, if there is one, informed of every change.
  explicit EntryArray(const ArrayConfig& config, HitMemo* memo = nullptr);
  EntryArray(const EntryArray&) = delete;
  EntryArray& operator=(const EntryArray&) = delete;
  ~EntryArray() override = default;

  std::optional<TlbHit> lookup(VirtualAddress address, Asid asid) override;
  std::optional<TlbHit> probe(VirtualAddress address, Asid asid) override;
  /// Where a tag has several sub-pages and is present already, the page joins that entry.
  std::optional<unsigned> fill(const Translation& translation) override {
    const unsigned index = insert(translation);
    return index == none ? std::nullopt : std::optional(index);
  }
  void update(const Translation& translation) override;
  void invalidate(const Invalidation& which) override;
  std::optional<Translation> read(unsigned index, unsigned subpage) override;
  void write(unsigned index, const std::optional<Translation>& translation) override;
  void set_wired(unsigned count) override;
  std::optional<unsigned> victim_for(VirtualAddress page, PageSize size) override;

  /// How many entries or sub-pages invalidations have removed.
  u64 dropped() const { return dropped_; }
  u64& last_use(unsigned index) { return replacement_.last_use(index); }
  bool is_watched(unsigned index) const { return replacement_.is_watched(index); }

  /// An entry's answer, which is valid until the array changes.
  struct Match {
    const Translation* translation = nullptr;  ///< Null if there is none.
    unsigned index = none;
  };

  // `probe` and `lookup` in two steps, which copy nothing.
  Match match(VirtualAddress address, Asid asid) const {
    Match lowest;
    for_each_covering(address, [&](unsigned index) {
      const Tag& tag = tags_[index];
      const Subpage& subpage = subpages_[subpage_index(index, address)];
      if (((raw(tag.asid) ^ raw(asid)) & tag.compared) == 0 && subpage.valid && index < lowest.index)
        lowest = {&subpage.translation, index};
    });
    return lowest;
  }
  void use(unsigned index, bool is_hit) {
    last_use(index) = ++clock_;
    if (is_watched(index)) tell_policy(index, is_hit);
  }

  const Translation& page_at(unsigned index, VirtualAddress address) const {
    return subpages_[subpage_index(index, address)].translation;
  }

  /// Both together. Null on a miss.
  const Translation* find_and_use(VirtualAddress address, Asid asid, bool is_hit) {
    const Match found = match(address, asid);
    if (found.translation != nullptr) use(found.index, is_hit);
    return found.translation;
  }

  /// `fill`, which gives `none` if every entry is wired.
  unsigned insert(const Translation& translation) {
    if (subpage_bits_ != 0) return insert_among_subpages(copy_of(translation));
    const unsigned index = take_entry(translation, translation);
    if (index == none) return none;
    retag(index, translation, translation.size);
    store(subpages_[index], index, translation);
    return index;
  }

  static constexpr unsigned none = ~0U;

 private:
  struct Tag {
    VirtualAddress start;
    unsigned bucket = 0;
    unsigned next_in_bucket = none;
    Asid asid{};
    u16 compared = 0;  ///< The bits of the ASID that a lookup must match.
    PageSize page_size;
    bool global = false;
    bool valid = false;
  };
  struct Subpage {
    Translation translation;
    bool valid = false;
  };

  PageSize span_of(PageSize page_size) const { return PageSize::from_shift(page_size.shift() + subpage_bits_); }
  std::size_t subpage_index(unsigned index, VirtualAddress address) const {
    if (subpage_bits_ == 0) return index;
    return (index << subpage_bits_) + (raw(tags_[index].page_size.number(address)) & (config_.subpages - 1));
  }
  Subpage& subpage_at(unsigned index, VirtualAddress address) { return subpages_[subpage_index(index, address)]; }
  unsigned bucket_of(VirtualAddress start) const {
    return static_cast<unsigned>((start.value * 0x9e3779b97f4a7c15) >> bucket_shift_);
  }

  /// Visits every valid entry whose tag covers `address`. The visitor may empty that entry.
  template <class Visit>
  void for_each_covering(VirtualAddress address, Visit&& visit) const {
    for (u64 sizes = sizes_in_use_; sizes != 0; sizes &= sizes - 1) {
      const auto size = PageSize::from_shift(static_cast<unsigned>(__builtin_ctzll(sizes)));
      const VirtualAddress start = span_of(size).base(address);
      for (unsigned next = buckets_[bucket_of(start)]; next != none;) {
        const unsigned index = std::exchange(next, tags_[next].next_in_bucket);
        if (tags_[index].start == start && tags_[index].page_size == size) visit(index);
      }
    }
  }

  bool has_tag_of(unsigned index, const Translation& translation) const;
  bool is_named_by(const Invalidation& which, unsigned index) const;

  unsigned choose_entry(const Translation& translation) {
    const u64 line = raw(span_of(translation.size).number(translation.page));
    const auto set = static_cast<unsigned>((sets_ & (sets_ - 1)) == 0 ? line & (sets_ - 1) : line % sets_);
    if (replacement_.wired() >= (set + 1) * config_.ways) return none;
    const unsigned invalid = valid_count_ < config_.entries ? first_invalid_in(set) : none;
    return invalid != none ? invalid : replacement_.victim(set);
  }

  /// The entry in the set of `placed` that the policy gives up for `translation`.
  unsigned take_entry(const Translation& placed, const Translation& translation) {
    const unsigned index = choose_entry(placed);
    if (replacement_.listens() && index != none) tell_policy_of_fill(index, copy_of(translation));
    return index;
  }

  /// Makes a valid tag one that no lookup finds.
  void unlink(unsigned index) {
    const Tag& tag = tags_[index];
    unsigned* link = &buckets_[tag.bucket];
    while (*link != index) link = &tags_[*link].next_in_bucket;
    *link = tag.next_in_bucket;
    if (memo_ != nullptr) memo_->forget(tag.start, span_of(tag.page_size));
  }

  void retag(unsigned index, const Translation& translation, PageSize span) {
    Tag& tag = tags_[index];
    if (tag.valid) {
      unlink(index);
    } else {
      ++valid_count_;
      invalid_[index / 64] &= ~bit(index % 64);
    }
    const VirtualAddress start = span.base(translation.page);
    const unsigned bucket = bucket_of(start);
    const bool is_global = translation.is_global();
    const u16 compared = is_global ? config_.vmid_mask : static_cast<u16>(low_bits(16));
    remake(tag, start, bucket, std::exchange(buckets_[bucket], index), translation.asid, compared, translation.size,
           is_global, true);
    sizes_in_use_ |= bit(translation.size.shift());
  }

  void store(Subpage& subpage, unsigned index, const Translation& translation) {
    copy_by_fields(subpage.translation, translation);
    subpage.valid = true;
    subpage.translation.page = translation.size.base(translation.page);
    if (translation.splinter_of != 0) has_held_splinters_ = true;
    if (memo_ != nullptr) memo_->forget(translation.page, translation.size);
    use(index, false);
  }

  [[gnu::noinline]] unsigned first_invalid_in(unsigned set) const;
  [[gnu::noinline]] unsigned insert_among_subpages(const Translation& translation);
  [[gnu::noinline]] void tell_policy_of_fill(unsigned index, const Translation& translation);
  unsigned insert_run(const Translation& translation);
  template <class Visit>
  void for_each_page_of_run(const Translation& translation, Visit&& visit) const;
  void drop_address(const Invalidation& which, VirtualAddress address);
  void drop_splinters(const Invalidation& which);
  void put(unsigned index, const Translation& translation);
  void empty(unsigned index);
  void empty_subpage(unsigned index, VirtualAddress address);
  [[gnu::noinline]] void tell_policy(unsigned index, bool is_hit);
  void forget_hits_now_watched();

  ArrayConfig config_;
  unsigned subpage_bits_;
  unsigned sets_;
  HitMemo* memo_;
  u64 own_clock_ = 0;
  u64& clock_ = memo_ != nullptr ? memo_->clock() : own_clock_;
  Replacement replacement_;
  std::vector<Tag> tags_;
  std::vector<Subpage> subpages_;

  // Hardware compares all tags at once. The model finds them by hashing, once for each page size in use.
  std::vector<unsigned> buckets_;
  unsigned bucket_shift_;
  u64 sizes_in_use_ = 0;
  unsigned valid_count_ = 0;
  bool has_held_splinters_ = false;
  u64 dropped_ = 0;
  std::vector<u64> invalid_;  ///< A bit for each entry.
};

}  // namespace mmusim
