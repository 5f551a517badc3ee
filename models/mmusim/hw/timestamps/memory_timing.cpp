#include <mmusim/hw/timestamps/memory_timing.h>

namespace mmusim::detail {

MemoryTiming::MemoryTiming(const CacheConfig& config, DirectMemory& direct)
    : direct_(direct), coherence_latency_(config.coherence_latency) {
  if (config.levels[0].bytes == 0) return;
  const auto add = [&](const CacheLevelConfig& level, unsigned registers) {
    return &levels_.emplace_back(Level{level.latency, UnitPool(registers), Throttle(level.bandwidth)});
  };
  const CacheLevelConfig& first = config.levels[0];
  const bool is_split = config.instruction.bytes > 0;
  paths_[for_data] = {add(first, first.miss_registers)};
  paths_[for_fetches] = is_split ? Path{add(config.instruction, config.instruction.miss_registers)} : paths_[for_data];

  // A level with more registers than the first can send misses to it never runs out, so they need not be booked.
  const bool is_bounded = first.miss_registers > 0 && (!is_split || config.instruction.miss_registers > 0);
  const unsigned most_misses = first.miss_registers + (is_split ? config.instruction.miss_registers : 0);
  for (std::size_t index = 1; index < config.levels.size() && config.levels.at(index).bytes > 0; ++index) {
    const unsigned registers = config.levels.at(index).miss_registers;
    Level* const shared = add(config.levels.at(index), is_bounded && registers >= most_misses ? 0 : registers);
    for (Path& path : paths_) path.push_back(shared);
  }
}

/// A miss holds a register of each level that it passes, from when that level has been searched until the line is back.
MemoryTiming::Served MemoryTiming::serve_miss(const Path& path, const Touch& touch, bool is_store, Cycles start) {
  if (path.empty()) return {start, cross(touch, is_store, start)};
  const std::size_t missed = std::min<std::size_t>(raw(touch.level), path.size());
  std::array<unsigned, 3> held{};
  Served served;
  Cycles delayed = start;  // When it would have started, to get this far with no wait.
  for (std::size_t index = 0; index < missed; ++index) {
    Level& level = *path[index];
    Cycles searched = level.ports.pass(delayed) + level.latency;
    held[index] = level.registers.take(searched);
    delayed = searched - level.latency;
    if (index == 0) served.accepted = delayed;
  }
  served.done = touch.level == MemoryLevel::memory
                    ? cross(touch, false, delayed + path.back()->latency)
                    : once_arrived(touch, delayed, path[missed]->ports.pass(delayed) + path[missed]->latency);
  for (std::size_t index = 0; index < missed; ++index) path[index]->registers.give_back(held[index], served.done);
  arrivals_.note(touch.address.value, start, served.done);
  return served;
}

/// Nobody waits for a prefetch, or for a write-back, which leaves through a buffer when the line that evicts it is
/// back.
MemoryTiming::Served MemoryTiming::serve_followers(AccessKind kind, const Touch*& next, Cycles start, Served served) {
  for (; has_followers(next); ++next) {
    if (next->role == Touch::Role::write_back) {
      cross(*next, true, served.done);
    } else if (next->role == Touch::Role::prefetch) {
      serve_one(AccessKind::load, *next, served.accepted);
    } else {
      Served more = serve_one(kind, *next, start);
      if (next->was_snooped) more.done += coherence_latency_;
      served = {std::max(served.accepted, more.accepted), std::max(served.done, more.done)};
    }
  }
  return served;
}

/// Returns when RAM has answered.
Cycles MemoryTiming::cross(const Touch& touch, bool is_write, Cycles start) {
  BusSchedule& bus = direct_.bus();
  if (bus.keeps_calendar()) return direct_.cross(touch.address, touch.bytes, is_write, start);
  const u64 beats = bus.beats(touch.bytes).value;
  u64 end = start.value;
  for (u64 beat = 0; beat < beats; ++beat) end = bus_.book(end) + 1;
  const Cycles wait = Cycles{end - beats} - start;
  bus.count_wait(wait);
  return direct_.answer(touch.address, touch.bytes, is_write, start + wait + bus.pass_unopposed(1, touch.bytes));
}

}  // namespace mmusim::detail
