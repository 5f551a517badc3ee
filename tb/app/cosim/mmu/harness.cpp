#include <cosim/mmu/harness.h>

#include <mmusim/base/error.h>

#include <fmt/format.h>

namespace mmusim::cosim {
namespace {

/// Names the option for the kind of design that would behave so.
std::string hint_for(const riscv::Violation& violation, const MmuShape& shape) {
  using Kind = riscv::Violation::Kind;
  const bool ignores_usage = shape.features.usage == riscv::UsageScheme::ignore;
  if (violation.kind == Kind::foreign)
    return fmt::format("If the design has fewer than {} ASID bits, pass --set tlb.asid_bits=N", shape.asid_bits);
  if (violation.kind == Kind::stale) return {};
  if (riscv::Ruling{violation.rule}.lacks_usage() || (ignores_usage && violation.kind != Kind::missed_rule))
    return "If the design treats a clear A or D bit otherwise, set paging.ad_update to hardware, fault or none";
  if (violation.rule == riscv::Rule::reserved_bits && violation.kind == Kind::missed_rule)
    return "If the design has Svnapot or Svpbmt, name them with --rtl-extensions";
  if (violation.kind != Kind::wrong_address && violation.kind != Kind::needless_fault) return {};
  return fmt::format(
      "If the design has another format, or fewer than {} physical address bits, set paging.format or "
      "pass --rtl-physical-bits N",
      shape.physical_bits);
}

}  // namespace

MmuHarness::MmuHarness(MmuDevice& device, const MmuShape& shape, TableStore& store)
    : device_(device),
      shape_(shape),
      store_(store),
      checker_(shape.features, [&store](PhysicalAddress entry) { return store.peek(entry); }),
      coverage_(shape) {}

template <class Work>
void MmuHarness::guarded(Work&& work) {
  try {
    work();
  } catch (const Error&) {
    throw;
  } catch (const std::runtime_error& stopped) {
    fail(std::nullopt, fmt::format("  request: {}\n  actual:  {}", describe(request_), stopped.what()));
  }
}

MmuHarness::Answer MmuHarness::translate(const riscv::Request& request) {
  request_ = request;
  answer_ = {};
  checker_.note_satp(request.satp);
  guarded([this] { await_answer(); });

  ++compared_;
  riscv::TranslationChecker::Judgement judgement = checker_.judge_answer(request, answer_.physical);
  if (judgement.violation) fail(judgement.violation, judgement.violation->report);
  translated_ += answer_.physical ? 1 : 0;
  stale_answers_ += judgement.is_stale ? 1 : 0;
  if (!judgement.is_stale) coverage_.sample_answer(request, judgement.walk, answer_.reads > 0);
  if (const auto late = std::exchange(pending_fence_, std::nullopt)) fence(late->which);
  return answer_;
}

void MmuHarness::await_answer() {
  if (device_.set_state(request_)) step();
  device_.set_request(&request_.access);
  for (unsigned waited = 0; waited < ClockedDesign::patience;) {
    const bool fences = pending_fence_ && pending_fence_->cycle <= device_.cycle();
    if (fences) device_.strobe_fence(pending_fence_->which, true);
    const MmuDevice::Outputs outputs = step();
    // An answer in the fence's own cycle comes before it. The fence is then given again.
    if (outputs.answers) {
      answer_.physical = outputs.physical;
      return device_.set_request(nullptr);
    }
    if (fences) note_fence(std::exchange(pending_fence_, std::nullopt)->which, true);
    store_.pass_cycle();
    const bool awaits_memory = reply_ && reply_->cycle > device_.cycle();
    if (!awaits_memory) ++waited;
  }
  throw std::runtime_error("it hangs: resp_valid_o stayed low for 10,000 cycles");
}

void MmuHarness::fence(const Invalidation& which) {
  guarded([&] {
    await_idle();
    device_.strobe_fence(which, false);
    step();
    note_fence(which, false);
    store_.pass_cycle();
    await_idle();
  });
}

void MmuHarness::note_fence(const Invalidation& which, bool during_walk) {
  checker_.note_fence(which);
  coverage_.sample_fence(which, during_walk);
}

void MmuHarness::await_idle() {
  for (unsigned waited = 0; device_.is_busy(); ++waited) {
    if (waited == ClockedDesign::patience) throw std::runtime_error("it hangs: busy_o stayed high for 10,000 cycles");
    step();
    store_.pass_cycle();
  }
}

MmuDevice::Outputs MmuHarness::step() {
  const bool is_ready = !reply_ && store_.is_ready();
  const bool replies = reply_ && reply_->cycle <= device_.cycle();
  const MmuDevice::Outputs outputs =
      device_.step(is_ready, replies ? std::optional(std::exchange(reply_, std::nullopt)->word) : std::nullopt);
  if (outputs.memory) serve(*outputs.memory);
  return outputs;
}

void MmuHarness::serve(const MemoryRequest& request) {
  const u64 held = store_.peek(request.address);
  const u64 entry_bits = low_bits(8 * shape_.features.entry_bytes());
  checker_.note_value(request.address, held);
  std::optional<u64> written;
  if (!request.written) {
    ++answer_.reads;
  } else if ((request.expected.value_or(held) & entry_bits) != held) {
    coverage_.sample_lost_race();
  } else {
    written = *request.written & entry_bits;
    if (const auto violation = checker_.judge_write(request_, request.address, *written))
      fail(violation, violation->report);
    checker_.note_value(request.address, *written);
    coverage_.sample_update(*written & ~held);
    answer_.bits_set |= *written & ~held;
  }
  const u64 accepted = device_.cycle() - 1;
  reply_ = {held, accepted + store_.serve(request.address, written)};
}

void MmuHarness::fail(std::optional<riscv::Violation> violation, const std::string& report) {
  const std::string hint = violation ? hint_for(*violation, shape_) : "";
  const std::string text = fmt::format("the RTL went wrong in its cycle {}\n{}{}{}", device_.cycle() - 1, report,
                                       hint.empty() ? "" : "\n  ", hint);
  failure_ = {device_.cycle() - 1, std::move(violation)};
  throw Mismatch(text);
}

}  // namespace mmusim::cosim
