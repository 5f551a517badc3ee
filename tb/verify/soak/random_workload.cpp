#include <soak/random_workload.h>

#include <mmusim/trace/mmt/writer.h>
#include <mmusim/trace/processes/signals.h>

#include <fmt/format.h>

namespace mmusim::soak {
namespace {

/// A place for a region, and what is there now.
struct Area {
  VirtualAddress start;
  u64 bytes;
  PageFlags protection;
};

struct Actor {
  ProcessId id;
  std::vector<Area> areas;
  std::vector<u32> threads{0};  ///< The first is the one that acts.
  u32 next_thread = 1;
};

class TraceMaker {
 public:
  TraceMaker(const WorkloadShape& shape, Random& random) : shape_(shape), random_(random) {}

  std::vector<Batch> make() {
    while (next_process_ < shape_.first_processes) {
      actors_.push_back({ProcessId{next_process_++}, places()});
      if (shape_.events) map_all(actors_.back());
    }
    for (u64 made = 0; made < shape_.references;) {
      const std::size_t index = random_.below(actors_.size());
      if (shape_.threads) vary_threads(actors_[index]);
      const u64 count = 1 + random_.below(300);
      add_references(actors_[index], count);
      made += count;
      if (shape_.events && shape_.waits) meet_others(actors_[index]);
      if (shape_.events) add_event(index);
    }
    return std::move(batches_);
  }

 private:
  std::vector<Area> places() {
    constexpr u64 count = 4;
    const u64 grain = std::max(shape_.page_size.bytes(), shape_.events ? TraceEvent::grain.bytes() : 1);
    const u64 quarter = bit(shape_.address_bits) / count;
    const u64 bytes = std::min(round_up(divide_up(shape_.pages, count) * shape_.page_size.bytes(), grain), quarter);
    std::vector<Area> areas;
    for (u64 index = 0; index < count; ++index)
      areas.push_back({VirtualAddress{index * quarter}, bytes, PageFlags::protection});
    // The last one ends where the kernel wants to be, or at the very top of 64 bits.
    const bool far = shape_.address_bits >= 48 && random_.chance(0.5);
    areas.back().start = VirtualAddress{(far ? 0 : bit(shape_.address_bits)) - bytes};
    return areas;
  }

  void add_references(const Actor& actor, u64 count) {
    Batch batch{actor.id, {}, {}};
    u64 offset = 0;
    u64 last_offset = 0;
    const Area* area = actor.areas.data();
    for (u64 made = 0; made < count; ++made) {
      if (random_.chance(0.15)) area = &actor.areas[random_.below(actor.areas.size())];
      offset = random_.chance(0.2) ? random_.below(area->bytes)
                                   : (offset + random_.below(shape_.page_size.bytes() / 8)) % area->bytes;
      if (random_.chance(0.03)) offset = std::min(offset | (shape_.page_size.bytes() - 1), area->bytes - 1);
      if (shape_.dependences && random_.chance(0.5)) offset = std::min(last_offset + 4, area->bytes - 1);
      last_offset = offset;
      const AccessKind kind = random_.pick({AccessKind::fetch, AccessKind::load, AccessKind::load, AccessKind::store});
      const u64 size = std::min(random_.pick<u64>({1, 2, 4, 8, 8, 8, 16, 100}), area->bytes - offset);
      if (has(area->protection, permission_for(kind)))
        batch.references.push_back({area->start + offset, actor.threads[0], static_cast<u16>(size), kind});
    }
    while (shape_.dependences && batch.operations.size() < batch.references.size())
      batch.operations.push_back(random_operation(random_));
    if (shape_.bubbles && random_.chance(0.7)) {
      while (batch.bubbles.size() < batch.references.size())
        batch.bubbles.push_back(random_.pick<u32>({0, 0, 0, 1, 5, 300}));
    }
    batches_.push_back(std::move(batch));
  }

  void emit(const Actor& actor, TraceEvent event) {
    event.thread = actor.threads[0];
    event.tells_waits = event.kind == TraceEventKind::fork && shape_.waits;
    if (event.kind == TraceEventKind::exit) signals_.push_back({actor.id});
    batches_.push_back({actor.id, {std::move(event)}, {}});
  }

  void meet_others(const Actor& actor) {
    if (!signals_.empty() && random_.chance(0.4))
      emit(actor, signals_[signals_.size() - 1 - random_.below(std::min<u64>(signals_.size(), 3))].awaited_in(0));
    if (random_.chance(0.4))
      emit(actor, signals_.emplace_back(detail::Signal{actor.id, signals_.size() + 1}).sent_by(0));
  }

  /// Without events, threads just turn up, as in a table with a thread column.
  void vary_threads(Actor& actor) {
    std::vector<u32>& threads = actor.threads;
    TraceEvent call;
    call.kind = static_cast<TraceEventKind>(raw(TraceEventKind::clone) + random_.below(7));
    if (threads.size() == 1) call.kind = TraceEventKind::clone;
    call.start = actor.areas[random_.below(2)].start;
    call.child = ProcessId{call.kind == TraceEventKind::clone ? actor.next_thread++ : threads.back()};
    if (call.kind == TraceEventKind::affinity) call.name = random_.pick({"0", "1", "1-2", "0-255", "200"});
    if (shape_.events) emit(actor, call);
    if (call.kind == TraceEventKind::clone) threads.push_back(raw(call.child));
    if (call.kind == TraceEventKind::thread_exit) threads.erase(threads.begin());
    std::swap(threads[0], threads[random_.below(threads.size())]);
  }

  TraceEvent event_on(TraceEventKind kind, const Area& area) {
    TraceEvent event;
    event.kind = kind;
    event.start = area.start;
    event.length = area.bytes;
    event.protection = area.protection;
    event.advice = random_.pick({Advice::normal, Advice::normal, Advice::sequential, Advice::random});
    return event;
  }

  PageFlags any_protection() {
    constexpr PageFlags data = PageFlags::read | PageFlags::write;
    if (shape_.rare_calls && random_.chance(0.15)) return random_.pick({PageFlags::write, PageFlags::execute});
    return random_.pick({PageFlags::protection, data, data, PageFlags::read, PageFlags::read | PageFlags::execute});
  }

  void map(Actor& actor, Area& area) {
    area.protection = any_protection();
    TraceEvent event = event_on(TraceEventKind::map, area);
    event.shared = random_.chance(0.35);
    event.backing = random_.chance(0.4) ? Backing::file : Backing::anonymous;
    if (event.backing == Backing::file || (event.shared && random_.chance(0.5))) {
      event.name = fmt::format("object{}", random_.below(2) + (event.shared && !shape_.mixes_file_mappings ? 2 : 0));
      event.offset = random_.below(3) * TraceEvent::grain.bytes();
      if (shape_.rare_calls) event.identity = random_.pick<u32>({0, TraceEvent::own_to_trace, 7, 8});
    }
    emit(actor, event);
  }

  void map_all(Actor& actor) {
    for (Area& area : actor.areas) map(actor, area);
  }

  void protect(Actor& actor, Area& area) {
    if (area.protection == PageFlags::none) return;
    if (shape_.rare_calls && random_.chance(0.4)) {
      area.protection = PageFlags::none;
      emit(actor, event_on(TraceEventKind::protect, area));
      add_references(actor, random_.below(300));
    }
    area.protection = any_protection();
    emit(actor, event_on(TraceEventKind::protect, area));
  }

  /// Leaves an area `kept` bytes, and makes another of any that are over.
  static void cut(Actor& actor, std::size_t index, u64 kept) {
    const Area whole = actor.areas[index];
    actor.areas[index].bytes = kept;
    if (kept < whole.bytes) actor.areas.push_back({whole.start + kept, whole.bytes - kept, whole.protection});
  }

  /// Cuts an area in two where it can, so that calls split regions.
  Area& some_area(Actor& actor) {
    const std::size_t index = random_.below(actor.areas.size());
    const u64 kept = random_.below(actor.areas[index].bytes / TraceEvent::grain.bytes()) * TraceEvent::grain.bytes();
    if (kept == 0 || random_.chance(0.7)) return actor.areas[index];
    cut(actor, index, kept);
    return actor.areas.back();
  }

  void move_some_area(Actor& actor) {
    const std::size_t from = random_.below(actor.areas.size());
    const std::size_t to = random_.below(actor.areas.size());
    if (from == to) return;
    const u64 bytes = std::min(actor.areas[from].bytes, actor.areas[to].bytes);
    for (const std::size_t index : {from, to}) cut(actor, index, bytes);
    TraceEvent event = event_on(TraceEventKind::move, actor.areas[from]);
    event.offset = actor.areas[to].start.value;
    actor.areas[to].protection = std::exchange(actor.areas[from].protection, PageFlags::none);
    emit(actor, event);
  }

  /// The child does a little in its parent's memory, and makes a call, before it ends or makes an exec.
  void lend_memory_to_child(const Actor& parent) {
    TraceEvent call;
    call.kind = TraceEventKind::fork;
    call.shared = true;
    call.child = ProcessId{next_process_++};
    emit(parent, call);
    Actor child{call.child, parent.areas};
    add_references(child, random_.below(30));
    call = {};
    for (const TraceEventKind kind :
         {TraceEventKind::call, random_.pick({TraceEventKind::exit, TraceEventKind::exec})}) {
      call.kind = kind;
      emit(child, call);
    }
    if (call.kind == TraceEventKind::exec) map_all(actors_.emplace_back(std::move(child)));
  }

  void add_event(std::size_t index) {
    Actor& actor = actors_[index];
    Area& area = some_area(actor);
    TraceEvent call;
    switch (random_.below(15)) {
      case 0:
      case 1: return map(actor, area);
      case 2: area.protection = PageFlags::none; return emit(actor, event_on(TraceEventKind::unmap, area));
      case 3: return protect(actor, area);
      case 4: return emit(actor, event_on(TraceEventKind::advise, area));
      case 5:
      case 6:
        call.kind = TraceEventKind::fork;
        call.child = ProcessId{next_process_++};
        emit(actor, call);
        return actors_.push_back({call.child, std::vector<Area>(actor.areas)});
      case 7:
        call.kind = TraceEventKind::exec;
        emit(actor, call);
        actor.threads = {0};
        return map_all(actor);
      case 8:
        if (actors_.size() == 1) return;
        emit(actor, call);
        actors_.erase(actors_.begin() + static_cast<std::ptrdiff_t>(index));
        return;
      case 9: return emit(actor, event_on(TraceEventKind::discard, area));
      case 10: return move_some_area(actor);
      case 11:
      case 12:
        call = event_on(TraceEventKind::hint, area);
        call.hint = static_cast<Hint>(1 + random_.below(raw(Hint::unlock)));
        return emit(actor, call);
      case 13: return lend_memory_to_child(actor);
      default:
        call.kind = TraceEventKind::call;
        if (shape_.rare_calls) emit(actor, call);
    }
  }

  WorkloadShape shape_;
  Random& random_;
  std::vector<Actor> actors_;
  std::vector<Batch> batches_;
  std::vector<detail::Signal> signals_;
  u32 next_process_ = 0;
};

}  // namespace

std::vector<Batch> random_trace(const WorkloadShape& shape, Random& random) { return TraceMaker(shape, random).make(); }

Operation random_operation(Random& random) {
  Operation operation;
  for (u64 count = random.below(7); count > 0; --count)
    add_register(operation.sources, static_cast<u8>(1 + random.below(12)));
  for (u64 count = random.below(4); count > 0; --count)
    add_register(operation.results, static_cast<u8>(1 + random.below(12)));
  operation.address_sources = static_cast<u8>(random.below(3));
  operation.kind = static_cast<OperationClass>(random.below(raw(OperationClass::floating_divide) + 1));
  if (random.chance(0.3))
    operation.branch = static_cast<BranchKind>(random.below(raw(BranchKind::return_from_call) + 1));
  operation.outcome = static_cast<BranchOutcome>(random.below(raw(BranchOutcome::by_next_fetch) + 1));
  operation.modifies_memory = random.chance(0.2);
  return operation;
}

std::string as_mmt(const std::vector<Batch>& batches) {
  std::string bytes;
  MmtWriter writer([&](std::string_view piece) { bytes += piece; }, 1);
  for (const Batch& batch : batches) writer.write(batch);
  writer.finish();
  return bytes;
}

}  // namespace mmusim::soak
