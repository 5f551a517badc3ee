// What the timing models whose accesses overlap have in common: function first, and time second.
#pragma once

#include <mmusim/hw/cpu/sending.h>
#include <mmusim/hw/cpu/stall_ledger.h>
#include <mmusim/hw/timestamps/timed_memory.h>

namespace mmusim::detail {

/// References that have taken effect, and have yet to be timed.
struct Performed {
  Span<const Reference> references;  ///< At the machine's addresses.
  Span<const Operation> operations;  ///< One for each, or none.
  const Touch* touches;              ///< A reference that has faulted has none of data.
  Span<BurstMiss> misses;            ///< Timing fills in their latencies.
  bool fetches_are_instructions;     ///< Otherwise each reference is one.
  bool continues = false;            ///< The reference was begun before a trap, or in another page.
};

/// It takes references through the MMU in program order and in no time, and a derived class then works out their times.
/// The CPU's clock is the time of the last retirement.
class TimestampModel : public TimingModel {
 public:
  TimestampModel(Cpu& cpu, TimedMemory& timed);

  bool run(Program& program) final;
  void keep_pace(sc_core::sc_time& ahead) final;
  bool can_be_interrupted() const final { return is_drained_ || state_.issued % poll_interval == 0; }
  void drain() final;

 protected:
  virtual void time(const Performed& performed) = 0;
  /// Instructions that touch no memory, and depend on nothing.
  virtual void time_bubbles(u64 count) = 0;
  /// Retires whatever has not yet retired.
  virtual void finish() = 0;
  /// Nothing is under way, and nothing may start before `time`.
  virtual void restart(Cycles time) = 0;

  /// Walks a `Performed` for its derived class.
  class Cursor {
   public:
    explicit Cursor(const Performed& performed)
        : touch(performed.touches), miss_(performed.misses.begin()), end_(performed.misses.end()) {}

    /// Null if that reference had none. References must be asked for in order.
    BurstMiss* miss_of(std::size_t index) { return miss_ != end_ && miss_->index == index ? miss_++ : nullptr; }

    const Touch* touch;

   private:
    BurstMiss* miss_;
    BurstMiss* end_;
  };

  TranslationTiming::Translated translate(const Reference& reference, BurstMiss* miss, const Touch*& touch,
                                          Cycles start) {
    const TranslationOutcome outcome =
        miss != nullptr ? TranslationOutcome{miss->kind, miss->page_size} : TranslationOutcome{};
    const auto translated = timed_.translation.translate({reference.address, reference.kind}, outcome, touch, start);
    if (miss != nullptr) miss->latency = translated.done - start;
    last_.issued = start;
    last_.translated = last_.done = translated.done;
    return translated;
  }

  /// Takes no time for a reference that has faulted.
  MemoryTiming::Served access(AccessKind kind, const Touch*& touch, Cycles start) {
    if (touch->role != Touch::Role::data) return {start, start};
    const MemoryTiming::Served served = timed_.memory.serve(kind, touch, start);
    last_.done = served.done;
    return served;
  }

  /// For an access that needs neither of those.
  void note_untimed(Cycles time) { last_.issued = last_.translated = last_.done = time; }

  // Of the reference whose touches start there.
  static bool faults(const Touch* touch) { return data_at(touch).role == Touch::Role::end; }
  static unsigned repeats_at(const Touch* touch) { return data_at(touch).repeats; }

  const CpuConfig& config() const { return cpu_.config(); }
  StallLedger& ledger() { return ledger_; }
  void count_assumed_load() { ++assumed_loads_; }

 private:
  /// Interrupts are taken, and devices catch up, after this many references. So results do not depend on the bursts.
  static constexpr u64 poll_interval = 256;

  static const Touch& data_at(const Touch* touch) {
    while (touch->role != Touch::Role::data && touch->role != Touch::Role::end) ++touch;
    return *touch;
  }

  bool run_burst(Program& program);
  const BurstResult* send_and_time(const Program& program);
  bool run_plain(Program& program);
  bool perform(Program& program, const ReferencePart& part);
  void publish_time();

  Cpu& cpu_;
  CpuState& state_;
  TimedMemory& timed_;
  PayloadPort port_;
  BurstPort bursts_;
  StallLedger ledger_;
  bool is_drained_ = true;
  std::vector<Interval> walk_steps_;
  event::AccessTimed last_{};
  u64& assumed_loads_;
};

std::unique_ptr<TimingModel> make_translation_window(Cpu& cpu, TimedMemory& timed);

}  // namespace mmusim::detail
