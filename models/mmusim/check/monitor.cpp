#include <mmusim/base/error.h>
#include <mmusim/check/monitor.h>

#include <fmt/format.h>

#include <utility>
#include <variant>

namespace mmusim::check {

Monitor::Monitor(const Features& features, Waivers waivers) : shared_{features}, findings_(std::move(waivers)) {}

Monitor::Verdict Monitor::hear(const Operation& operation) {
  return std::visit([&](const auto& action) { return this->take(operation.hart, action); }, operation.action);
}

Monitor::Verdict Monitor::hear(u32 hart_number, const Request& request, const Answer& answer) {
  std::optional<Violation> violation = hart(hart_number).judge(request, answer);
  return violation ? note(hart_number, std::move(*violation)) : Verdict::fine;
}

HartMonitor& Monitor::hart(u32 number) {
  return number < harts_.size() && harts_[number] ? *harts_[number] : new_hart(number);
}

HartMonitor& Monitor::new_hart(u32 number) {
  if (number >= most_harts) throw InputError(fmt::format("a hart's number must be below {:#x}", most_harts));
  if (number >= harts_.size()) harts_.resize(number + 1);
  harts_[number] = std::make_unique<HartMonitor>(shared_);
  return *harts_[number];
}

Monitor::Verdict Monitor::take(u32 number, const Translate& translate) {
  if (translate.race) throw InputError("'while' is for stimulus. A log has the 'set' on a line of its own");
  if (translate.answer.has_value() == translate.id.has_value())
    throw InputError("a request needs either '=>' and its answer, or 'id' and a number that a later 'answer' names");
  if (translate.answer) return hear(number, translate.request, *translate.answer);
  hart(number).open(*translate.id, translate.request);
  return Verdict::fine;
}

Monitor::Verdict Monitor::take(u32 number, const Answered& answered) {
  std::optional<Violation> violation = hart(number).judge(answered);
  return violation ? note(number, std::move(*violation)) : Verdict::fine;
}

Monitor::Verdict Monitor::take(u32 number, const Accessed& access) {
  HartMonitor& own = hart(number);
  const SetEntry entry = checked(access.entry);
  // A write that fails changes nothing, and tells the design what a read that fails would.
  if (!access.is_write || entry.word.fails) {
    own.note_read(entry);
    return Verdict::fine;
  }
  if (shared_.memory.look_up(entry.address).fails) return Verdict::fine;
  std::optional<Violation> violation = own.judge_write(entry);
  change_memory(entry, KnownMemory::Writer::mmu);
  own.note_written(entry);
  return violation ? note(number, std::move(*violation)) : Verdict::fine;
}

Monitor::Verdict Monitor::take(u32 number, const SetEntry& set) {
  hart(number);  // From now on it keeps more of each entry's past than memory does.
  change_memory(checked(set), KnownMemory::Writer::software);
  return Verdict::fine;
}

Monitor::Verdict Monitor::take(u32 number, const Fence& fence) {
  hart(number).fence(fence);
  return Verdict::fine;
}

Monitor::Verdict Monitor::take(u32 number, const SetPmp& change) {
  hart(number).set_pmp(change);
  return Verdict::fine;
}

Monitor::Verdict Monitor::take(u32 number, const Abort& abort) {
  hart(number).abort(abort);
  return Verdict::fine;
}

Monitor::Verdict Monitor::take(u32 number, const Restart& /*restart*/) {
  hart(number).restart();
  return Verdict::fine;
}

Monitor::Verdict Monitor::take(u32 /*number*/, const Reset& /*reset*/) {
  harts_.clear();
  shared_.memory.clear();
  return Verdict::fine;
}

/// The data that comes with an error means nothing.
SetEntry Monitor::checked(const SetEntry& entry) const {
  const unsigned bytes = shared_.features.entry_bytes();
  if ((entry.address.value & (bytes - 1)) != 0) {
    throw InputError(fmt::format("{:#x} is not the address of an entry, which is a multiple of {}{}",
                                 entry.address.value, bytes,
                                 bytes == 8 ? ". For RV32, set paging.format to sv32" : ""));
  }
  return {entry.address, entry.word.fails ? Word{0, true} : entry.word};
}

void Monitor::change_memory(const SetEntry& change, KnownMemory::Writer writer) {
  const std::optional<Word> replaced = shared_.memory.write(change.address, change.word, writer, shared_.clock);
  if (!replaced) return;
  for (const std::unique_ptr<HartMonitor>& each : harts_) {
    if (each) each->note_replaced(change, *replaced);
  }
}

Monitor::Verdict Monitor::note(u32 number, Violation violation) {
  if (harts_.size() > 1) violation.report.insert(0, fmt::format("  hart:    {:#x}\n", number));
  const Findings::News news = findings_.note(violation.broken.name(), violation.report);
  if (news == Findings::News::waived) return Verdict::fine;
  violation_ = std::move(violation);
  return news == Findings::News::first ? Verdict::first : Verdict::repeated;
}

std::size_t Monitor::open_requests() const {
  std::size_t count = 0;
  for (const std::unique_ptr<HartMonitor>& each : harts_) count += each ? each->open_requests() : 0;
  return count;
}

std::string Monitor::summary() const {
  const auto counted = [](u64 count, const char* one, const char* many) {
    return fmt::format("{} {}", count, count == 1 ? one : many);
  };
  std::string text = fmt::format("{} checked, with {}.\n", counted(counts().compared, "answer was", "answers were"),
                                 counted(findings_.mismatches(), "mismatch", "mismatches"));
  for (const Finding& finding : findings_.all())
    text += fmt::format("The rule {} was broken {}.\n", finding.rule, counted(finding.count, "time", "times"));
  for (const Waiver& waiver : findings_.waivers().all())
    text += fmt::format("The waiver of {} was used {}.\n", waiver.rule, counted(waiver.uses, "time", "times"));
  if (counts().unjudged != 0) {
    text += fmt::format("{} not judged, for want of entries that had been forgotten.\n",
                        counted(counts().unjudged, "answer or write was", "answers or writes were"));
  }
  return text;
}

}  // namespace mmusim::check
