#include <mmusim/tlb/entry_array.h>

#include <algorithm>

namespace mmusim {

EntryArray::EntryArray(const ArrayConfig& config, HitMemo* memo)
    : config_(config),
      subpage_bits_(floor_log2(config.subpages)),
      sets_(config.entries / config.ways),
      memo_(memo),
      replacement_(config),
      tags_(config.entries),
      subpages_(std::size_t{config.entries} * config.subpages),
      buckets_(bit(std::max(ceil_log2(config.entries) + 3, 11U)), none),
      bucket_shift_(64 - floor_log2(buckets_.size())),
      invalid_(divide_up(config.entries, 64), ~u64{0}) {}

std::optional<TlbHit> EntryArray::probe(VirtualAddress address, Asid asid) {
  const Match found = match(address, asid);
  if (found.translation == nullptr) return std::nullopt;
  return TlbHit{*found.translation, found.index};
}

std::optional<TlbHit> EntryArray::lookup(VirtualAddress address, Asid asid) {
  const auto hit = probe(address, asid);
  if (hit) use(hit->index, true);
  return hit;
}

/// The memo's hits pass the policy by, so it must hold none of an entry that the policy has begun to watch.
inline void EntryArray::forget_hits_now_watched() {
  if (replacement_.watches_more() && memo_ != nullptr) memo_->forget_all();
}

void EntryArray::tell_policy(unsigned index, bool is_hit) {
  replacement_.used(index, is_hit);
  forget_hits_now_watched();
}

bool EntryArray::has_tag_of(unsigned index, const Translation& translation) const {
  const Tag& tag = tags_[index];
  return tag.valid && tag.start == span_of(translation.size).base(translation.page) &&
         tag.page_size == translation.size && tag.asid == translation.asid && tag.global == translation.is_global();
}

void EntryArray::tell_policy_of_fill(unsigned index, const Translation& translation) {
  replacement_.filled(index, translation);
  forget_hits_now_watched();
}

unsigned EntryArray::insert_among_subpages(const Translation& translation) {
  if (config_.coalesces) return insert_run(translation);
  unsigned index = none;
  for_each_covering(translation.page, [&](unsigned covering) {
    if (covering >= replacement_.wired() && has_tag_of(covering, translation)) index = std::min(index, covering);
  });
  if (index == none) index = take_entry(translation, translation);
  if (index != none) put(index, translation);
  return index;
}

template <class Visit>
void EntryArray::for_each_page_of_run(const Translation& translation, Visit&& visit) const {
  if (translation.run == 0) return visit(translation);
  const VirtualAddress group = span_of(translation.size).base(translation.page);
  for (unsigned left = translation.run; left != 0; left &= left - 1) {
    Translation member = translation;
    member.page = group + translation.size.bytes() * static_cast<u64>(__builtin_ctz(left));
    member.frame = translation.frame + (member.page - translation.page);
    visit(member);
  }
}

/// A group's runs all go to one set, as in CoLT-SA. A huge page has no run, and goes to the set of its own number.
unsigned EntryArray::insert_run(const Translation& translation) {
  for_each_page_of_run(translation, [this](const Translation& page) {
    const unsigned held = match(page.page, page.asid).index;
    if (held != none && held >= replacement_.wired()) empty(held);
  });
  Translation placed = translation;
  if (translation.run == 0) placed.page.value <<= subpage_bits_;
  const unsigned index = take_entry(placed, translation);
  if (index == none) return none;
  empty(index);
  for_each_page_of_run(translation, [&](const Translation& page) { put(index, page); });
  return index;
}

std::optional<unsigned> EntryArray::victim_for(VirtualAddress page, PageSize size) {
  const unsigned index = choose_entry({page, {}, size});
  return index == none ? std::nullopt : std::optional(index);
}

/// `none` too if the array does not prefer such an entry.
unsigned EntryArray::first_invalid_in(unsigned set) const {
  const unsigned end = config_.prefer_invalid ? (set + 1) * config_.ways : 0;
  for (unsigned index = std::max(set * config_.ways, replacement_.wired()); index < end;
       index = (index / 64 + 1) * 64) {
    const u64 invalid = invalid_[index / 64] >> (index % 64) & low_bits(end - index);
    if (invalid != 0) return index + static_cast<unsigned>(__builtin_ctzll(invalid));
  }
  return none;
}

void EntryArray::put(unsigned index, const Translation& translation) {
  if (!has_tag_of(index, translation)) {
    empty(index);
    retag(index, translation, span_of(translation.size));
  }
  store(subpage_at(index, translation.page), index, translation);
}

void EntryArray::empty(unsigned index) {
  Tag& tag = tags_[index];
  if (!tag.valid) return;
  unlink(index);
  tag.valid = false;
  --valid_count_;
  for (Subpage& subpage : Span<Subpage>(&subpages_[index << subpage_bits_], config_.subpages)) subpage.valid = false;
  invalid_[index / 64] |= bit(index % 64);
}

void EntryArray::empty_subpage(unsigned index, VirtualAddress address) {
  if (std::exchange(subpage_at(index, address).valid, false) && config_.coalesces) return empty(index);
  const Span<Subpage> all(&subpages_[index << subpage_bits_], config_.subpages);
  if (std::none_of(all.begin(), all.end(), [](const Subpage& subpage) { return subpage.valid; })) return empty(index);
  if (memo_ != nullptr) memo_->forget(tags_[index].page_size.base(address), tags_[index].page_size);
}

void EntryArray::update(const Translation& translation) {
  const unsigned index = match(translation.page, translation.asid).index;
  if (index == none || index < replacement_.wired() || tags_[index].page_size != translation.size) return;
  if (config_.coalesces) {
    insert_run(translation);
    return;
  }
  const PageFlags flags = (translation.flags & ~PageFlags::global) | flag_if(tags_[index].global, PageFlags::global);
  Translation& held = subpage_at(index, translation.page).translation;
  held.frame = translation.frame;
  held.flags = flags;
  if (memo_ != nullptr) memo_->forget(translation.page, translation.size);
}

bool EntryArray::is_named_by(const Invalidation& which, unsigned index) const {
  const Tag& tag = tags_[index];
  const bool is_guests = !which.guest || ((raw(tag.asid) ^ raw(*which.guest)) & config_.vmid_mask) == 0;
  return index >= replacement_.wired() && is_guests && which.covers_owner(tag.asid, tag.global);
}

void EntryArray::invalidate(const Invalidation& which) {
  if (which.address) return drop_address(which, *which.address);
  for (unsigned index = 0; index < config_.entries; ++index) {
    if (!tags_[index].valid || !is_named_by(which, index)) continue;
    ++dropped_;
    empty(index);
  }
}

void EntryArray::drop_address(const Invalidation& which, VirtualAddress address) {
  if (has_held_splinters_) drop_splinters(which);
  for_each_covering(address, [&](unsigned index) {
    if (!is_named_by(which, index)) return;
    if (subpage_at(index, address).valid) ++dropped_;
    empty_subpage(index, address);
  });
}

/// A guest names one address of its huge page, and does not know that the TLB holds it in parts.
void EntryArray::drop_splinters(const Invalidation& which) {
  for (std::size_t place = 0; place < subpages_.size(); ++place) {
    const auto& [part, is_valid] = subpages_[place];
    if (!is_valid || part.splinter_of == 0) continue;
    const auto index = static_cast<unsigned>(place >> subpage_bits_);
    const PageSize whole = PageSize::from_shift(part.splinter_of);
    if (!which.covers_range(whole.base(part.page), whole) || !is_named_by(which, index)) continue;
    ++dropped_;
    empty_subpage(index, part.page);
  }
}

std::optional<Translation> EntryArray::read(unsigned index, unsigned subpage) {
  const Subpage& held = subpages_.at((index << subpage_bits_) + subpage % config_.subpages);
  return held.valid ? std::optional(held.translation) : std::nullopt;
}

void EntryArray::write(unsigned index, const std::optional<Translation>& translation) {
  if (!translation) return empty(index);
  put(index, *translation);
}

void EntryArray::set_wired(unsigned count) {
  replacement_.restart(std::min(count, config_.entries));
  if (memo_ != nullptr) memo_->forget_all();
}

}  // namespace mmusim
