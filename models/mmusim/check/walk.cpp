#include <mmusim/check/walk.h>

namespace mmusim::check {
namespace {

u64 marks_for(const Need& need) { return pte::accessed | (need.kind == AccessKind::store ? pte::dirty : 0); }

u8 memory_type_of(const Leg& leg) {
  return leg.has_leaf() ? static_cast<u8>((leg.word->bits & pte::memory_type) >> pte::memory_type_position) : 0;
}

/// "Guest Physical Address Translation": a guest's table is checked as for a plain load or store, whatever the access.
Need need_in_second_stage(const Request& request, Walk::Purpose purpose) {
  if (purpose == Walk::Purpose::page) return {request.access.kind, true, false, request.mxr, request.via == Via::hlvx};
  return {purpose == Walk::Purpose::update ? AccessKind::store : AccessKind::load};
}

}  // namespace

Walk::Walk(const Features& features, const Request& request, const riscv::Pmp* pmp)
    : features_(&features), request_(&request), pmp_(pmp) {
  const Access& access = request.access;
  const Satp& satp = request.space.satp;
  first_.address = access.address.value;
  first_.need = {access.kind, !access.is_kernel(), request.sum, request.mxr || request.guest_mxr,
                 request.via == Via::hlvx};
  if (!request.is_translated()) {
    arrive_at_page(PhysicalAddress{first_.address});
  } else if (satp.levels == 0) {
    locate(Purpose::page, first_.address);
  } else if (first_.address != features.canonical(Stage::first, satp.levels, first_.address)) {
    end(Rule::not_canonical);
  } else {
    first_.levels = first_.level = satp.levels;
    seek_first_entry(satp.root.value);
  }
}

void Walk::seek_first_entry(u64 table) {
  first_entry_ = table + features_->offset_of_entry(Stage::first, first_.levels, first_.level - 1, first_.address);
  locate(Purpose::table, first_entry_);
}

void Walk::locate(Purpose purpose, u64 address) {
  purpose_ = purpose;
  if (!request_->space.hgatp) return arrive(PhysicalAddress{address});
  located_ = address;
  want_ = Want::hgatp;
}

void Walk::take(const Satp& hgatp) {
  second_ = {located_, need_in_second_stage(*request_, purpose_), hgatp.levels, hgatp.levels, {}, {}};
  if (hgatp.levels == 0) return arrive(PhysicalAddress{located_});
  if (located_ != features_->canonical(Stage::second, hgatp.levels, located_))
    return end(Rule::not_canonical, Stage::second);
  const unsigned top = hgatp.levels - 1;
  ask(Stage::second, top, hgatp.root + features_->offset_of_entry(Stage::second, hgatp.levels, top, located_));
}

void Walk::arrive(PhysicalAddress address) {
  if (purpose_ == Purpose::page) return arrive_at_page(address);
  if (purpose_ == Purpose::table) return ask(Stage::first, first_.level - 1, address);
  if (!may_access_entry(address, AccessKind::store)) return end(Rule::table_denied);
  // The G-stage's own bits for the table's page come first. Under Svnapot, the entry that was read may be another.
  if (unmarked_->stage == Stage::first)
    allow(PageSize{}.base(address) + PageSize{}.offset(first_.entry), first_.word->bits, marks_for(first_.need));
  locate(Purpose::page, page_of(first_));
}

void Walk::arrive_at_page(PhysicalAddress address) {
  physical_ = address;
  if (features_->is_beyond_memory(address)) return end(Rule::beyond_memory);
  if (!is_permitted_by(pmp_)) return end(Rule::page_denied);
  end(first_.word || second_.word ? Rule::permitted : Rule::bare);
}

bool Walk::is_permitted_by(const riscv::Pmp* pmp) const {
  const riscv::Mode mode = request_->is_translated() ? riscv::Mode::supervisor : riscv::Mode::machine;
  const auto permits = [&](AccessKind kind) { return pmp == nullptr || pmp->permits(*physical_, 1, kind, mode); };
  return permits(request_->access.kind) && (request_->via != Via::hlvx || permits(AccessKind::fetch));
}

void Walk::ask(Stage stage, unsigned level, PhysicalAddress entry) {
  if (!may_access_entry(entry, AccessKind::load)) return end(Rule::table_denied);
  want_ = Want::entry;
  next_stage_ = stage;
  next_level_ = level;
  next_entry_ = entry;
}

void Walk::take(PhysicalAddress entry, Word word) {
  const Stage stage = next_stage_;
  Leg& leg = stage == Stage::first ? first_ : second_;
  leg.level = next_level_;
  leg.entry = entry;
  leg.word = word;
  if (word.fails) return end(features_->is_beyond_memory(entry) ? Rule::beyond_memory : Rule::table_unreadable);
  constexpr u64 global = pte::valid | pte::global;
  leg.is_global = leg.is_global || (stage == Stage::first && (word.bits & global) == global);

  const Rule rule = judge_entry(*features_, leg.need, word.bits, leg.level);
  const bool is_updated = is_about_usage(rule) && features_->usage == UsageScheme::update && request_->may_update;
  if (is_fault(rule) && !is_updated) return end(rule, stage);
  if (rule != Rule::descend) return stage == Stage::first ? go_on_from_first_leaf(rule) : go_on_from_second_leaf(rule);
  const PhysicalAddress table = pte::target(word.bits);
  if (stage == Stage::first) return seek_first_entry(table.value);
  ask(stage, leg.level - 1, table + features_->offset_of_entry(stage, leg.levels, leg.level - 1, leg.address));
}

void Walk::go_on_from_first_leaf(Rule rule) {
  if (rule == Rule::permitted) return locate(Purpose::page, page_of(first_));
  unmarked_ = unmarked_.value_or(Ruling{rule, Stage::first});
  locate(Purpose::update, first_entry_);
}

void Walk::go_on_from_second_leaf(Rule rule) {
  const u64 word = second_.word->bits;
  const bool can_write = may_access_entry(second_.entry, AccessKind::store);
  if (rule != Rule::permitted) {
    if (!can_write) return end(Rule::table_denied);
    if (!unmarked_ || purpose_ == Purpose::update) unmarked_ = Ruling{rule, Stage::second};
  }
  // A writable page that holds a guest's table may be marked dirty before any update of that.
  const bool may_be_written = purpose_ == Purpose::table && (word & pte::writable) != 0;
  if (can_write) allow(second_.entry, word, marks_for(second_.need) | (may_be_written ? pte::dirty : 0));
  arrive(PhysicalAddress{page_of(second_)});
}

void Walk::allow(PhysicalAddress entry, u64 word, u64 bits) {
  if (watched_ == std::pair(entry, word)) may_set_ |= bits;
}

void Walk::end(Rule rule, Stage stage) {
  ruling_ = {rule, stage};
  want_ = Want::nothing;
}

u64 Walk::page_of(const Leg& leg) const {
  const PageSize size = (leg.word->bits & pte::napot) != 0 ? pte::napot_page : features_->span_of(leg.level);
  return size.base(pte::target(leg.word->bits)).value + size.offset(VirtualAddress{leg.address});
}

/// An address beyond memory fails anyway, under a rule of its own.
bool Walk::may_access_entry(PhysicalAddress entry, AccessKind kind) const {
  return pmp_ == nullptr || features_->is_beyond_memory(entry) ||
         pmp_->permits(entry, features_->entry_bytes(), kind, riscv::Mode::supervisor);
}

std::optional<FaultKind> Walk::fault() const {
  if (!is_fault(ruling_.rule)) return std::nullopt;
  if (is_access_fault(ruling_.rule)) return FaultKind::access;
  return ruling_.stage == Stage::first ? FaultKind::page : FaultKind::guest_page;
}

u8 Walk::memory_type() const { return memory_type_of(first_) != 0 ? memory_type_of(first_) : memory_type_of(second_); }

/// An MMU may pass on the whole of an address that is beyond memory, for the bus to refuse.
bool Walk::gives(const Answer& answer) const {
  if (!answer.physical) return is_fault(ruling_.rule);
  return answer.physical == physical_ && !unmarked_ && ruling_.rule != Rule::page_denied;
}

std::optional<Rule> Walk::contradiction(const Answer& answer) const {
  if (answer.physical)
    return answer.memory_type.value_or(memory_type()) != memory_type() ? std::optional(Rule::wrong_memory_type)
                                                                       : std::nullopt;
  if (answer.cause && *answer.cause != cause_of(*fault(), request_->access.kind))
    return kind_of_cause(*answer.cause) == fault() ? Rule::wrong_access_type : Rule::wrong_cause;
  // The register for it has no room for the two lowest bits.
  const u64 told = answer.guest_physical.value_or(0) >> 2;
  if (fault() == FaultKind::guest_page && told != 0 &&
      told != (second_.address & low_bits(features_->told_guest_bits)) >> 2) {
    return Rule::wrong_guest_address;
  }
  return std::nullopt;
}

}  // namespace mmusim::check
