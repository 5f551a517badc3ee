#include <cosim/mmu/harness.h>

#include <mmusim/base/error.h>
#include <mmusim/base/random.h>

namespace mmusim::cosim {
namespace {

struct Hung {
  const char* how;
};
/// The design has gone wrong, and the run goes on.
struct Excused {};

}  // namespace

template <class Work>
void MmuHarness::guarded(Work&& work) {
  try {
    if (std::exchange(is_fresh_, false)) await_idle();
    return work();
  } catch (const Excused&) {
  } catch (const Hung& hung) {
    referee.broke(check::Rule::hang, hung.how);
  } catch (const Error&) {
    throw;
  } catch (const std::runtime_error& stopped) {
    referee.broke(check::Rule::stopped, std::string(stopped.what()) + ". --no-assertions leaves its own out");
  }
  recover();
}

/// It is given the fences too, in case it is the reset that leaves something behind.
void MmuHarness::recover() {
  referee.take_news();
  settled_.reset();
  const u64 shortened = std::exchange(patience, ClockedDesign::patience);
  try {
    reset(false);
    is_fresh_ = false;
    give_fence({});
    if (shape_.has_two_stages()) give_fence({std::nullopt, std::nullopt, check::Fence::Kind::gvma});
    patience = shortened;
    return;
  } catch (const Excused&) {
  } catch (const Hung&) {
  } catch (const Error&) {
    throw;
  } catch (const std::runtime_error&) {
  }
  throw CannotGoOn("the RTL does not come back from a reset, so the run ends in its cycle " +
                   std::to_string(device_.design.cycle()));
}

template <class Condition>
void MmuHarness::await(const char* otherwise, Condition&& is_met) {
  const u64 start = device_.design.cycle();
  const u64 accesses_before = accesses_;
  // The cycles in which memory is slow are not the design's.
  u64 waited = 0;
  for (bool is_over = is_met(); !is_over; waited += device_.memory.owed() == 0 ? 1 : 0) {
    if (waited + (accesses_ - accesses_before) >= patience) {
      hung_cycles_ += device_.design.cycle() - start;
      patience = std::min(patience, 4 * longest_wait_ + 200);
      throw Hung{otherwise};
    }
    step();
    is_over = is_met();
    if (!is_over) around_.pass_cycle();
  }
  longest_wait_ = std::max(longest_wait_, waited + (accesses_ - accesses_before));
}

void MmuHarness::await_answers() {
  await("it hangs: resp_valid_o stays low", [this] { return !device_.has_requests(); });
  for (const PendingFence& late : std::exchange(pending_fences_, {})) give_fence(late.fence);
}

void MmuHarness::await_idle() {
  const u64 start = device_.design.cycle();
  await("it hangs: busy_o stays high", [this] { return !device_.is_busy(); });
  if (device_.design.cycle() > start) around_.pass_cycle();
  referee.forget_aborted();
}

void MmuHarness::set_registers(const HartRegisters& wanted) {
  if (referee.has_aborted()) await_idle();
  device_.set_registers(wanted);
  step();
}

void MmuHarness::ask(const check::Request& request) {
  guarded([&] {
    if (!(device_.registers().for_request(request) == device_.registers())) {
      await_answers();
      referee.asked(request);
      set_registers(device_.registers().for_request(request));
    }
    RequestPort& port = device_.port_for(request.access.kind);
    await("it hangs: it takes no further request", [&] { return port.has_room(); });
    referee.asked(request);
    referee.coverage.sample(Occasion::requests_overlap, !port.pending().empty());
    port.present({{request, check::latest_moment, referee.checker().history().reads()}, requests_++});
    const bool meets_another = device_.data.pending().size() + device_.fetches.pending().size() > 1;
    for (RequestPort* const each : {&device_.data, &device_.fetches}) {
      for (Pending& one : each->pending()) one.has_met_another = meets_another;
    }
  });
}

void MmuHarness::finish() {
  guarded([this] { await_answers(); });
}

void MmuHarness::pass(u64 cycles) {
  guarded([&] {
    for (u64 passed = 0; passed < cycles; ++passed) step();
  });
}

std::optional<Referee::Settled> MmuHarness::translate(const check::Request& request) {
  settled_.reset();
  ask(request);
  finish();
  return settled_;
}

void MmuHarness::fence(const check::Fence& fence) {
  guarded([&] {
    await_answers();
    give_fence(fence);
  });
}

void MmuHarness::give_fence(const check::Fence& fence) {
  if (const HartRegisters wanted = device_.registers().for_fence(fence); !(wanted == device_.registers())) {
    set_registers(wanted);
    referee.asked({{}, {{}, fence.hgatp}});
  }
  await_idle();
  device_.strobe_fence(fence, false);
  step();
  referee.fenced(fence);
  around_.pass_cycle();
  await_idle();
}

void MmuHarness::fence_soon(const check::Fence& fence, u64 cycles) {
  const bool can_meet_walk = shape_.takes_walk_fences && device_.registers().for_fence(fence) == device_.registers();
  pending_fences_.push_back({fence, can_meet_walk ? device_.design.cycle() + cycles : ~u64{0}});
}

void MmuHarness::abort(bool of_fetches) {
  guarded([&] {
    RequestPort& port = device_.port_for(of_fetches ? AccessKind::fetch : AccessKind::load);
    referee.aborting(port);
    port.abort();
    step();
  });
}

void MmuHarness::set_pmp(const check::SetPmp& change) {
  guarded([&] {
    await_answers();
    await_idle();
  });
  pmp_.set(change);
  device_.set_pmp(pmp_);
  referee.protects(pmp_);
  referee.log(change);
  pass(1);
}

void MmuHarness::reset(bool forgets) {
  referee.coverage.sample(Occasion::reset_during_walk, forgets && device_.memory.owed() > 0);
  if (forgets && shape_.pmp_entries > 0) {
    device_.set_pmp(pmp_ = {});
    referee.protects(pmp_);
  }
  pending_fences_.clear();
  device_.reset();
  referee.was_reset();
  referee.log(forgets ? check::Action(check::Reset{}) : check::Restart{});
  is_fresh_ = true;
}

void MmuHarness::step() {
  ClockedDesign& design = device_.design;
  const bool fences = !pending_fences_.empty() && pending_fences_[0].cycle <= design.cycle() && device_.has_requests();
  if (fences) device_.strobe_fence(pending_fences_[0].fence, true);
  device_.memory.drive(device_.memory.has_room() && around_.is_ready());
  design.settle();
  const RequestPort::Outputs of_data = device_.data.outputs();
  const RequestPort::Outputs of_fetches = device_.fetches.outputs();
  const MemoryPort::Outputs of_memory = device_.memory.outputs();
  design.tick();
  device_.end_strobe();

  if (of_memory.has_changed_address) referee.noticed(Oddity::address_changed_while_waiting);
  if (of_memory.taken) serve(*of_memory.taken);
  take_answer(device_.data, of_data);
  take_answer(device_.fetches, of_fetches);
  referee.coverage.sample(Occasion::both_ports_wait,
                          !device_.data.pending().empty() && !device_.fetches.pending().empty());
  // An answer in the fence's own cycle comes before it. If that was the last, the fence is given again.
  if (fences && device_.has_requests()) {
    referee.fenced(pending_fences_[0].fence);
    referee.coverage.sample(Occasion::fence_during_walk);
    pending_fences_.erase(pending_fences_.begin());
  }
  const std::optional<check::Findings::News> news = referee.take_news();
  if (news && !(uses_waived_answers && news == check::Findings::News::waived)) throw Excused{};
}

void MmuHarness::take_answer(RequestPort& port, const RequestPort::Outputs& outputs) {
  if (!port.exists()) return;
  const check::Moment now = referee.checker().history().now();
  const std::optional<Pending> request = port.advance(outputs, now, scramble(device_.design.cycle()));
  if (request) settled_ = referee.answered(*request, *outputs.answer);
  if (!request && outputs.answer) referee.noticed(Oddity::answer_without_request);
}

void MmuHarness::serve(const MemoryRequest& request) {
  ++accesses_;
  referee.coverage.sample(Occasion::reads_overlap, device_.memory.owed() > 0);
  const auto [reply, written] = referee.accessed(request);
  const u64 accepted = device_.design.cycle() - 1;
  device_.memory.owe(reply, request.tag, accepted + around_.serve(request.address, written));
}

}  // namespace mmusim::cosim
