#include <mmusim/observe/explanation.h>
#include <mmusim/riscv/surroundings.h>

#include <mmusim/base/text.h>
#include <mmusim/base/units.h>

#include <fmt/format.h>

namespace mmusim {
namespace {

const char* describe(const event::TrapReturned& trap) {
  if (trap.cause == TrapCause::interrupt && trap.is_from_other_core) return "interrupt from another core";
  if (trap.cause == TrapCause::interrupt) return trap.disk_interrupted ? "disk interrupt" : "timer interrupt";
  if (trap.cause == TrapCause::fault) return "fault";
  return trap.cause == TrapCause::system_call ? "system call" : "scheduling";
}

}  // namespace

Explanation::Explanation(EventHub& events, u64 first, u64 last)
    : first_(first), last_(last), narrator_(events.keep<Narrator>()), listener_(events) {
  listener_.on(this, &Explanation::on_begun);
  listener_.on<event::AccessBegun>([this](const auto& /*begun*/) { access_mark_ = narrator_.journal().size(); });
  listener_.on(this, &Explanation::on_timed);
  listener_.on(this, &Explanation::on_ended);
  listener_.on(this, &Explanation::on_trap);
  listener_.on(this, &Explanation::on_return);
  listener_.on<event::ProcessEnded>([this](const auto& ended) { unfinished_.erase(ended.process); });
}

void Explanation::on_begun(const event::ReferenceBegun& begun) {
  latest_ = std::max(latest_, begun.number);
  if (follows(begun.number)) unfinished_[begun.process] = begun.number;
  focus_on(begun.number);
}

/// Accesses overlap one another, which spans on one track may not. So only the walkers' steps keep a length.
void Explanation::on_timed(const event::AccessTimed& timed) {
  std::size_t steps = 0;
  bool has_looked_up = false;
  for (Note& note : narrator_.journal().since(access_mark_)) {
    const Cycles moment = std::exchange(has_looked_up, true) ? timed.translated : timed.issued;
    const bool is_step = note.track >= Track::first_walker && steps < timed.walk_steps.size();
    const Interval time = is_step ? timed.walk_steps[steps++] : Interval{Track::window, moment, moment};
    std::tie(note.track, note.start, note.end) = std::tie(time.track, time.start, time.end);
    if (note.name == "memory") note.detail += fmt::format(", done at cycle {}", format_count(timed.done.value));
  }
}

void Explanation::on_ended(const event::ReferenceEnded& ended) {
  if (narrator_.journal().in_focus()) {
    const std::string whose =
        ended.process == riscv::no_process ? "" : fmt::format(" by process {}", raw(ended.process));
    enclose(ended.time, fmt::format("{} {}", ended.is_retry ? "retry of reference" : "reference", ended.number),
            fmt::format("{} at {:#x}{}", name_of(ended.kind), ended.address.value, whose));
  }
  if (ended.faulted) return;
  unfinished_.erase(ended.process);
  focus_on(0);
}

void Explanation::on_trap(const event::TrapTaken& trap) { focus_on(trap.faulting_reference); }

void Explanation::on_return(const event::TrapReturned& trap) {
  if (narrator_.journal().in_focus()) enclose(trap.time, "trap", describe(trap));
}

/// With zero, the CPU works for no reference.
void Explanation::focus_on(u64 reference) {
  const bool is_open = (follows(latest_) && latest_ < last_) || !unfinished_.empty();
  if (is_open) {
    narrator_.start();
  } else {
    narrator_.stop();
  }
  narrator_.journal().set_listening(is_open, reference == 0 || follows(reference));
  mark_ = narrator_.journal().size();
}

void Explanation::enclose(const Interval& time, std::string name, std::string detail) {
  narrator_.journal().enclose(
      mark_, {time.track, time.start, time.end, std::move(name), std::move(detail), 0, narrator_.core()});
}

}  // namespace mmusim
