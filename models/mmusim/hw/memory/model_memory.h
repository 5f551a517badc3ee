// The model's own caches, bus and RAM as the MMU's memory, for one core or many. See hw/mmu/core.h.
#pragma once

#include <mmusim/hw/cache/timed_caches.h>
#include <mmusim/hw/mmu/bulk_terms.h>
#include <mmusim/paging/walk.h>
#include <mmusim/regs/extensions.h>

namespace mmusim::detail {

class ModelMemory {
 public:
  static constexpr bool keeps_time = true;
  static constexpr bool reports_steps = false;

  /// `caches` may be null.
  ModelMemory(TimedCaches* caches, DirectMemory& direct) : caches_(caches), direct_(direct) {}

  bool holds(const Step& step) const { return direct_.holds(step.address, step.bytes); }

  bool peek(const Step& step, u64& word) const {
    word = direct_.word_at(step.address, step.bytes);
    return true;
  }

  bool read(const Step& step, u64& word, EntryRead& read, Time& time) {
    read.source = serve({step.address, step.bytes, AccessKind::load, false}, time);
    return peek(step, word);
  }

  bool update(const Step& step, u64& seen, Time& time) {
    time.catch_up();
    peek(step, seen);
    if (direct_.swap(step.address, step.bytes, step.expected, step.desired) && caches_ == nullptr) {
      time.pass_until(direct_.cross_to_swap(step.address, step.bytes, time.now()));
    } else {
      serve({step.address, step.bytes, AccessKind::load, caches_ != nullptr}, time);
    }
    return true;
  }

  void access(const Access& access, PhysicalAddress address, unsigned bytes, Time& time) {
    serve(CacheRequest::of(access, address, bytes), time);
  }

  /// Until `due`, when a device may want the bus.
  void open(Cycles now, Cycles due) {
    due_ = due;
    look_at_bus(now);
  }

  void close() { direct_.bus().pass_unopposed(std::exchange(unopposed_, 0), 1); }

  std::optional<BulkTerms> bulk_terms(Cycles now) const {
    const bool is_bulk = caches_ == nullptr && now < uniform_until_;
    return is_bulk ? std::optional(BulkTerms{uniform_time_, width_}) : std::nullopt;
  }

  void access_in_bulk(Span<const Reference> references, const PhysicalAddress* /*physical*/) {
    unopposed_ += references.size();
  }

 private:
  MemoryLevel serve(const CacheRequest& request, Time& time) {
    if (caches_ != nullptr) {
      return caches_->serve(request, time, [this, &time](PhysicalAddress address, unsigned bytes, bool is_write) {
        book(address, bytes, is_write, time);
      });
    }
    if (rarely(time.now() >= uniform_until_ || request.bytes > width_)) {
      book_and_look(request.address, request.bytes, request.writes, time);
    } else {
      time.pass(uniform_time_);
      ++unopposed_;
    }
    return MemoryLevel::memory;
  }

  void book(PhysicalAddress address, unsigned bytes, bool is_write, Time& time) {
    time.catch_up();
    time.pass(direct_.cross(address, bytes, is_write, time.now()) - time.now());
  }

  [[gnu::noinline]] void book_and_look(PhysicalAddress address, unsigned bytes, bool is_write, Time& time) {
    book(address, bytes, is_write, time);
    look_at_bus(time.now());
  }

  void look_at_bus(Cycles now) {
    const std::optional<Cycles> uniform = direct_.uniform_time(now);
    uniform_until_ = uniform ? due_ : Cycles{};
    uniform_time_ = uniform.value_or(Cycles{});
  }

  TimedCaches* caches_;
  DirectMemory& direct_;
  // While the bus is quiet and RAM is uniform, transactions of one beat need only be counted.
  unsigned width_ = direct_.bus().width();
  Cycles due_;
  Cycles uniform_until_;
  Cycles uniform_time_;
  u64 unopposed_ = 0;
};

}  // namespace mmusim::detail
