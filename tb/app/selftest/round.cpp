#include <selftest/accesses.h>
#include <selftest/round.h>

#include <map>
#include <string>
#include <variant>

namespace mmusim::selftest {

u64 Round::add_story(const check::Operations& operations, bool by_mprv) {
  u64 accesses = 0;
  for (const check::Operation& operation : prepare(operations)) {
    if (const auto* const change = std::get_if<check::SetEntry>(&operation.action)) {
      set(change->address, change->word.bits, &Oracle::set);
    } else if (const auto* const which = std::get_if<check::Fence>(&operation.action)) {
      fence(*which);
    } else if (const auto* const translate = std::get_if<check::Translate>(&operation.action)) {
      enter(translate->request.space.satp);
      if (write_access(listing_, oracle_, translate->request, by_mprv)) ++accesses;
    }
  }
  return accesses;
}

/// A story uses its new entries with no fence. A real core may have read them while they were invalid, so nearly any
/// fault would be allowed. What the story writes before it first walks there is therefore written at once, and fenced.
/// Returns the rest.
check::Operations Round::prepare(const check::Operations& operations) {
  std::map<PhysicalAddress, u64> later;
  std::set<PhysicalAddress> walked;
  check::Checker walker(oracle_.features(), [&](PhysicalAddress entry) {
    walked.insert(entry);
    const auto found = later.find(entry);
    return check::Word{found != later.end() ? found->second : oracle_.word_at(entry)};
  });

  check::Operations rest;
  for (const check::Operation& operation : operations) {
    const auto* const change = std::get_if<check::SetEntry>(&operation.action);
    if (change != nullptr && walked.count(change->address) == 0) {
      set(change->address, change->word.bits, &Oracle::set_before_fence);
      continue;
    }
    rest.push_back(operation);
    if (change != nullptr) later[change->address] = tamed(change->word.bits);
    const auto* const translate = std::get_if<check::Translate>(&operation.action);
    if (translate == nullptr || translate->request.space.satp.levels == 0) continue;
    for (const auto& [entry, word] : own_mapping(listing_.target, oracle_.features(), translate->request.space.satp)) {
      if (oracle_.words().count(entry) == 0) set(entry, word, &Oracle::set_before_fence);
    }
    walker.walk_now(translate->request);
  }
  fence({});
  return rest;
}

/// A story may make a pointer out of a leaf. Nobody knows what lies where that leads, so it gets the table that is
/// always empty. Bits 59 and 60 stay clear, since Svrsw60t59b gives them to software.
u64 Round::tamed(u64 word) const {
  word &= ~(bit(59) | bit(60));
  const Region tables = listing_.target.tables();
  const PhysicalAddress table = check::pte::target(word);
  if (!check::pte::is_pointer(word) || tables.holds(table) || oracle_.features().is_beyond_memory(table)) return word;
  return word ^ check::pte::pointing_to(table) ^ check::pte::pointing_to(tables.start);
}

void Round::set(PhysicalAddress entry, u64 word, void (Oracle::*tell)(PhysicalAddress, u64)) {
  if (!listing_.target.tables().holds(entry)) return;
  (oracle_.*tell)(entry, tamed(word));
  listing_.append(SetStep{listing_.routine("set"), 0, listing_.target.offset_of(entry), tamed(word)});
}

void Round::fence(const check::Fence& fence) {
  oracle_.fence(fence);
  const std::string routine = std::string("fence") + (fence.address ? "_address" : "") + (fence.id ? "_asid" : "");
  listing_.append(FenceStep{listing_.routine(routine), 0, raw(fence.id.value_or(Asid{})), fence.address.value_or(0)});
  if (fence.address || fence.id) return;
  asids_.clear();
  if (satp_.levels > 0) asids_.insert(satp_.asid);
}

void Round::enter(const check::Satp& satp) {
  if (satp == satp_) return;
  satp_ = satp;
  oracle_.enter({satp});
  u32 needed = 0;
  if (satp.levels > 0) {
    for (const Asid other : asids_) {
      const u32 difference = raw(other) ^ raw(satp.asid);
      // All bits up to the lowest in which they differ.
      if (difference != 0) needed |= difference ^ (difference - 1);
    }
    asids_.insert(satp.asid);
  }
  listing_.append(SpaceStep{listing_.routine("space"), 0, needed, satp.encode()});
}

void Round::finish() {
  enter({});
  for (const auto& [entry, word] : oracle_.words()) {
    if (word != 0) listing_.append(SetStep{listing_.routine("set"), 0, listing_.target.offset_of(entry), 0});
  }
}

}  // namespace mmusim::selftest
