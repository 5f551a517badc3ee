#include <mmusim/base/text.h>
#include <mmusim/base/units.h>
#include <mmusim/observe/narrator.h>
#include <mmusim/observe/walk_grid.h>
#include <mmusim/paging/format.h>
#include <mmusim/riscv/traps.h>

#include <fmt/format.h>

namespace mmusim {

void Narrator::start() {
  if (listener_.is_listening()) return;
  listen_to_mmu();
  listen_to_os();
  listen_to_cores();
  listen_to_host();
  in_focus<event::HartTrapped>([this](const auto& trapped) {
    note(trapped.time, "trap",
         fmt::format("{} at pc {:#x}", riscv::name_of_cause(trapped.trap.cause), trapped.trap.pc));
  });
  listener_.on<event::Idle>([this](const auto& idle) {
    if (journal_.is_open()) note(idle.time, "idle", idle.waits_for_disk ? "waiting for the disk" : "");
  });
  listener_.on<event::DiskTransfer>([this](const auto& transfer) {
    if (!journal_.is_open()) return;
    note(transfer.time, transfer.is_write ? "write" : "read",
         fmt::format("{} at {:#x} in {}", format_size(transfer.bytes), transfer.offset,
                     transfer.is_swap ? "swap" : "a file"));
  });
}

void Narrator::listen_to_mmu() {
  in_focus<event::Lookup>([this](const auto& lookup) { note_lookup(lookup); });
  in_focus<event::PrefetchHit>([this](const auto& hit) {
    note(hit.time, "prefetch buffer", hit.time.length() == Cycles{} ? "hit" : "hit, once its walk ends");
  });
  in_focus<event::WalkCacheLookup>([this](const auto& lookup) {
    const std::string hit =
        fmt::format("hit: the table of level {} is at {:#x}", lookup.levels_skipped, lookup.table.value);
    note(lookup.time, "walk cache", lookup.levels_skipped > 0 ? hit : "miss");
  });
  in_focus<event::TableRead>([this](const auto& read) {
    const std::string from = read.served_by ? fmt::format(" from {}", memory_level_names.at(raw(*read.served_by))) : "";
    note(read.time, fmt::format("read {}level {}", read.walk.stage == 2 ? "host " : "", read.walk.cursor.level),
         fmt::format("[{:#x}] = {:#x}{}: {}", read.walk.step.address.value, read.word, from,
                     read.format.explain(read.walk, read.word)));
  });
  in_focus<event::UsageUpdate>([this](const auto& update) {
    const Step& step = update.step;
    const char* const alone = step.sets == PageFlags::dirty ? "set D" : "set A";
    note(update.time, step.sets == PageFlags::usage ? "set A and D" : alone,
         update.succeeded ? fmt::format("[{:#x}] = {:#x}", step.address.value, step.desired) : "the entry had changed");
  });
  in_focus<event::Fill>([this](const auto& fill) {
    if (!has(fill.translation.flags, PageFlags::user)) return;
    const std::string evicted = fill.evicted ? ", in place of " + describe(*fill.evicted) : "";
    note(fill.time, "TLB fill",
         fill.index ? fmt::format("entry {}{}", *fill.index, evicted) : describe(fill.translation));
  });
  in_focus<event::MemoryAccess>([this](const auto& done) {
    if (!done.access.counts_apart())
      note(done.time, "memory", fmt::format("{} at {:#x}", name_of(done.access.kind), done.physical.value));
  });
}

void Narrator::note_lookup(const event::Lookup& lookup) {
  if (lookup.access.counts_apart()) return;
  Interval time = lookup.time;
  const char* const level = lookup.in_second_level ? " in the second level" : "";
  std::string result = lookup.found ? fmt::format("hit{}: {}", level, describe(*lookup.found))
                                    : fmt::format("miss at {:#x}", lookup.access.address.value);
  // These overlap one another, which spans on one track may not.
  if (time.track == Track::window && time.length() != Cycles{}) {
    result += fmt::format(", in {} cycles", time.length().value);
    time.end = time.start;
  }
  note(time, lookup.is_first_attempt ? "lookup" : "lookup again", result);
}

void Narrator::listen_to_cores() {
  listener_.on<event::CoreEntered>([this](const auto& /*entered*/) { has_dropped_.reset(); });
  listener_.on<event::Fence>([this](const auto& fence) {
    if (fence.dropped_any) has_dropped_ = has_dropped_.value_or(false) || *fence.dropped_any;
  });
  in_focus<event::ShootdownBegun>([this](const auto& begun) {
    shootdown_ = begun;
    shootdown_mark_ = journal_.size();
  });
  in_focus<event::ShootdownSent>([this](const auto& sent) {
    const std::string detail =
        fmt::format("for {}, by {}{}: {} cores told, {} skipped", shootdown_cause_names.at(raw(shootdown_.cause)),
                    shootdown_method_names.at(raw(shootdown_.method)),
                    shootdown_.was_deferred ? " as it can wait no longer" : "", sent.receivers, sent.skipped);
    const Interval& time = sent.time;
    journal_.enclose(shootdown_mark_, {time.track, time.start, time.end, fmt::format("shootdown {}", sent.number),
                                       detail, 0, core_, sent.number});
  });
  in_focus<event::ShootdownReceived>([this](const auto& received) {
    const u64 number = received.number != 0 ? received.number : shootdown_.number;
    const char* found = "";
    if (has_dropped_.has_value()) found = *has_dropped_ ? ", which dropped an entry" : ", with nothing to drop";
    note(received.time, fmt::format("takes shootdown {}", number),
         fmt::format("{} invalidation{}{}", received.fences, received.fences == 1 ? "" : "s", found), 0, number);
    has_dropped_.reset();
  });
  in_focus<event::LockWaited>(
      [this](const auto& wait) { note(wait.time, "lock", fmt::format("waits for the {}", wait.lock)); });
  in_focus<event::ThreadMigrated>([this](const auto& move) {
    note(move.time, "migration", fmt::format("thread {} comes from core {}", raw(move.thread), raw(move.from)));
  });
}

void Narrator::listen_to_host() {
  in_focus<event::NestedWalkEnded>([this](const auto& ended) {
    WalkGrid<std::string> words;
    for (std::size_t row = 0; row < words.rows.size(); ++row) {
      std::transform(
          ended.grid.rows.at(row).begin(), ended.grid.rows.at(row).end(), words.rows.at(row).begin(),
          [](std::optional<EntrySource> source) { return source ? entry_source_names.at(raw(*source)) : ""; });
    }
    note(ended.time, "grid", "where each entry came from\n" + join(draw_grid(words), "\n"));
  });
  in_focus<event::GuestExited>(
      [this](const auto& exit) { note(exit.time, "exit to host", exit_reason_names.at(raw(exit.reason))); });
  in_focus<event::GuestEntered>(
      [this](const auto& entered) { note(entered.time, "change of guest", fmt::format("to {}", raw(entered.guest))); });
  in_focus<event::GuestPageBacked>([this](const auto& page) {
    note(page.time, page.from_swap ? "host swaps in" : "host zero-fills",
         fmt::format("the guest's {} at {:#x}, into frame {:#x}", format_size(page.size.bytes()),
                     page.guest_physical.value, page.frame.value));
  });
  in_focus<event::GuestPageEvicted>([this](const auto& victim) {
    note(victim.time, "host's victim",
         fmt::format("a guest's page at {:#x}, {}", victim.guest_physical.value, victim.is_dirty ? "dirty" : "clean"));
  });
}

void Narrator::listen_to_os() {
  in_focus<event::FaultRead>([this](const auto& read) { note(read.time, "cause", name_of(read.fault)); });
  in_focus<event::FrameFilled>([this](const auto& filled) {
    note(filled.time, filled.is_copy ? "copy" : "zero-fill", fmt::format("into frame {:#x}", filled.frame.value));
  });
  in_focus<event::PageInStarted>([this](const auto& read) {
    const std::string more = read.pages > 1 ? fmt::format(" and {} more", read.pages - 1) : "";
    note(read.time, read.from_swap ? "start swap-in" : "start file read",
         fmt::format("into frame {:#x}{}", read.first_frame.value, more));
  });
  in_focus<event::PageEvicted>([this](const auto& victim) {
    note(victim.time, "victim",
         fmt::format("page {:#x} in frame {:#x}, {}", victim.page.value, victim.frame.value,
                     victim.is_dirty ? "dirty" : "clean"));
  });
  in_focus<event::HugePageMade>([this](const auto& made) { note(made.time, "huge page", describe(made.translation)); });
  in_focus<event::DaemonWoke>([this](const auto& woke) {
    note(woke.time, "daemon wakes", fmt::format("{} frames are free", woke.free_frames));
  });
  in_focus<event::ProcessSwappedOut>(
      [this](const auto& out) { note(out.time, "swap out", fmt::format("process {}", raw(out.process))); });
}

}  // namespace mmusim
