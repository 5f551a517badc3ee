#include <cosim/mmu/random_tables.h>

#include <mmusim/check/rules.h>

#include <algorithm>

namespace mmusim::cosim {

void RandomTables::restart() {
  spaces_.clear();
  usual_hgatp_.reset();
  recent_.clear();
}

unsigned RandomTables::frame_bits() const {
  if (role_ != Role::guest) return features_.physical_bits;
  return std::min(features_.address_bits(check::Stage::second, shape_.host_levels), 56U);
}

VirtualAddress RandomTables::canonical(u64 address) const {
  return VirtualAddress{features_.canonical(stage(), levels(), address) & low_bits(8 * features_.entry_bytes())};
}

/// Zero and all ones are common, since designs give them meanings.
Asid RandomTables::any_id() {
  return static_cast<Asid>(random_.pick({u64{0}, ~u64{0}, random_.next(), random_.next()}) & low_bits(id_bits()));
}

check::Space RandomTables::new_space(Asid id, std::optional<check::Satp> hgatp) {
  if (role_ == Role::guest && !hgatp) {
    if (!usual_hgatp_) usual_hgatp_ = below_->new_space(static_cast<Asid>(1 & low_bits(shape_.vmid_bits))).hgatp;
    hgatp = usual_hgatp_;
  }
  check::Space space{{levels(), id, any_table()}, hgatp};
  constexpr PageSize wide_root = PageSize::from_shift(14);
  if (role_ == Role::second_stage) space = {{}, check::Satp{levels(), id, wide_root.base(space.satp.root)}};
  const auto is_replaced = [&](const check::Space& one) { return id_of(one) == id && one.shares_machine_with(space); };
  spaces_.erase(std::remove_if(spaces_.begin(), spaces_.end(), is_replaced), spaces_.end());
  spaces_.push_back(space);
  // The fence covers the old table only once the register has left it.
  request(space, any_address());
  fence(space, {std::nullopt, id});
  return space;
}

check::Space RandomTables::any_space() {
  if (spaces_.size() < std::min<u64>(2, bit(id_bits()))) return new_space(any_id());
  return spaces_[spaces_.size() - 1 - random_.below(std::min<std::size_t>(spaces_.size(), 3))];
}

VirtualAddress RandomTables::any_address() {
  // Only such an address leads to memory in a page of any size.
  if (placement_ != nullptr && random_.chance(0.5))
    return any_address_in({{}, canonical(random_.next()), levels() - 1, {}});
  return canonical(random_.chance(0.03) ? random_.pick({u64{0}, ~u64{0}}) : random_.next());
}

VirtualAddress RandomTables::any_address_in(const Page& page) {
  const PageSize size = features_.span_of(page.level);
  if (placement_ != nullptr) return size.base(page.address) + placement_->any_offset(size);
  return size.base(page.address) + (random_.chance(0.1) ? 0 : random_.below(size.bytes()));
}

PhysicalAddress RandomTables::any_frame(unsigned level) {
  if (placement_ != nullptr) return placement_->any_frame(features_.span_of(level));
  return features_.span_of(level).base(
      PhysicalAddress{random_.next() & low_bits(std::min(frame_bits(), script_.most_frame_bits))});
}

u64 RandomTables::leaf(unsigned level, u64 flags) {
  u64 word = pte::pointing_to(any_frame(level)) | flags | (random_.next() & (pte::user | pte::for_software));
  // The second stage needs U, and must ignore G.
  if (role_ == Role::second_stage) word |= pte::user | (random_.chance(0.2) ? pte::global : 0);
  if (features_.svpbmt) word |= random_.below(3) << pte::memory_type_position;
  if (features_.svnapot && level == 0 && random_.chance(0.1))
    word = (word & ~(u64{15} << pte::ppn_position)) | u64{8} << pte::ppn_position | pte::napot;
  return word;
}

bool RandomTables::leads_on(u64 word, unsigned level) const {
  return judge_entry(features_, {}, word, level) == check::Rule::descend;
}

PhysicalAddress RandomTables::entry_in(const check::Space& space, PhysicalAddress table, VirtualAddress address,
                                       unsigned level) {
  return locate(space, table + features_.offset_of_entry(stage(), levels(), level, address.value));
}

RandomTables::Page RandomTables::place(const check::Space& space, VirtualAddress address, unsigned level) {
  PhysicalAddress table = root_of(space).root;
  for (unsigned above = levels() - 1; above > level; --above) {
    const PhysicalAddress entry = entry_in(space, table, address, above);
    if (!leads_on(script_.word_at(entry), above))
      set(entry, pte::pointing_to(any_table()) | (random_.next() & pte::for_software));
    table = pte::target(script_.word_at(entry));
  }
  const PhysicalAddress entry = entry_in(space, table, address, level);
  if (recent_.size() == 12) recent_.pop_front();
  return recent_.emplace_back(Page{space, address, level, entry, script_.word_at(entry)});
}

RandomTables::Page RandomTables::map(const check::Space& space, VirtualAddress address, unsigned level, u64 flags) {
  place(space, address, level);
  set(recent_.back(), leaf(level, flags));
  return recent_.back();
}

void RandomTables::set(PhysicalAddress entry, u64 word, bool fails) {
  script_.words[entry] = word;
  // A value that has ever been there may be remembered, so one that nothing has followed yet is never written.
  for (auto earlier = script_.operations.rbegin(); earlier != script_.operations.rend() && !earlier->after; ++earlier) {
    auto* const change = std::get_if<check::SetEntry>(&earlier->action);
    if (change == nullptr) break;
    if (change->address != entry) continue;
    change->word = {word, fails};
    return;
  }
  add({check::SetEntry{entry, {word, fails}}});
}

u64 RandomTables::moved(const Page& page) {
  return (page.word & low_bits(pte::ppn_position)) | pte::pointing_to(any_frame(page.level));
}

RandomTables::Page RandomTables::find(const check::Space& space, VirtualAddress address) {
  Page page{space, address, levels(), {}, pte::pointing_to(root_of(space).root)};
  do {
    page.entry = entry_in(space, pte::target(page.word), address, --page.level);
    page.word = script_.word_at(page.entry);
  } while (leads_on(page.word, page.level));
  return page;
}

PhysicalAddress RandomTables::target_of(const Page& page, VirtualAddress address) const {
  const PageSize size = (page.word & pte::napot) != 0 ? pte::napot_page : features_.span_of(page.level);
  return size.base(pte::target(page.word)) + size.offset(address);
}

RandomTables::Page RandomTables::back(const check::Satp& hgatp, PhysicalAddress address) {
  const Page found = find({{}, hgatp}, VirtualAddress{address.value});
  if (found.word != 0) return found;
  const bool is_unused = features_.usage == check::UsageScheme::update && random_.chance(0.2);
  const unsigned level = random_.chance(0.5) ? 0 : std::min(any_level(), found.level);
  return map(found.space, found.address, level, all_rights & ~(is_unused ? pte::accessed | pte::dirty : 0));
}

PhysicalAddress RandomTables::locate(const check::Space& space, PhysicalAddress address) {
  if (role_ != Role::guest) return address;
  return below_->target_of(below_->back(*space.hgatp, address), VirtualAddress{address.value});
}

check::Fence RandomTables::fence_in(const check::Space& space, const Invalidation& which) const {
  constexpr std::array kinds{check::Fence::Kind::sfence, check::Fence::Kind::vvma, check::Fence::Kind::gvma};
  return {which.address ? std::optional(which.address->value) : std::nullopt, which.asid, kinds.at(raw(role_)),
          role_ == Role::guest ? space.hgatp.value_or(check::Satp{}) : check::Satp{}};
}

/// Each of these leaves the answer as it is, for a leaf with all rights.
check::Via RandomTables::any_way(AccessKind kind) {
  if (kind == AccessKind::fetch || !random_.chance(0.3)) return check::Via::plain;
  if (shape_.has_mprv && random_.chance(0.3)) return check::Via::mprv;
  if (role_ == Role::host) return check::Via::plain;
  return shape_.takes_hlvx && kind == AccessKind::load && random_.chance(0.5) ? check::Via::hlvx : check::Via::hlv;
}

check::Request RandomTables::any_request(const check::Space& space, VirtualAddress address) {
  if (role_ == Role::guest && space.satp.levels != 0) {
    const Page page = find(space, address);
    if (pte::is_leaf(page.word)) locate(space, target_of(page, address));
  }
  const Access access{address, random_.pick({AccessKind::fetch, AccessKind::load, AccessKind::store}),
                      random_.pick({Privilege::user, Privilege::supervisor})};
  check::Request request{access, space, random_.chance(0.5), random_.chance(0.5)};
  request.guest_mxr = space.hgatp && random_.chance(0.3);
  request.via = any_way(access.kind);
  return request;
}

check::Request RandomTables::use_of(const Page& page, VirtualAddress address) {
  check::Request request = any_request(page.space, address);
  if ((page.word & pte::user) == 0) {
    request.access.privilege = Privilege::supervisor;
  } else if (!request.sum || request.access.kind == AccessKind::fetch) {
    request.access.privilege = Privilege::user;
  }
  return request;
}

check::Request RandomTables::as(AccessKind kind, check::Request request, const Page& page) {
  request.access.kind = kind;
  request.via = check::Via::plain;
  if (kind == AccessKind::fetch && (page.word & pte::user) != 0) request.access.privilege = Privilege::user;
  return request;
}

check::Translate& RandomTables::ask(const check::Request& request, std::optional<u32> after) {
  const check::Translate translate{request, random_.chance(0.4) ? 0 : random_.below(256)};
  return std::get<check::Translate>(add({translate, after}).action);
}

}  // namespace mmusim::cosim
