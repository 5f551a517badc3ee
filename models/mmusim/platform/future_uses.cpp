#include <mmusim/analysis/replay.h>
#include <mmusim/base/error.h>
#include <mmusim/platform/future_uses.h>
#include <mmusim/trace/mmt/writer.h>
#include <mmusim/trace/open.h>

namespace mmusim {
namespace {

void require_one_process(bool holds) {
  if (holds) return;
  throw InputError(
      "os.policy: opt cannot be exact with several processes, since their order depends on its own choices. "
      "Run one, or use 'mmusim pages', which follows the recorded order.");
}

}  // namespace

FutureUses find_future_uses(Workload& workload, const CpuConfig& cpu, const RunOptions& options) {
  require_one_process(workload.arrivals().size() == 1);
  FutureUses found;
  std::string packed;
  MmtWriter writer([&](std::string_view bytes) { packed += bytes; }, 1);
  PageStream pages(cpu.remap.page_size, PageHolder::frames);
  std::vector<PageUse> uses;
  const auto add = [&](Span<const PageUse> more) { uses.insert(uses.end(), more.begin(), more.end()); };
  for (Batch batch; writer.references() <= options.last_reference();) {
    const Workload::Supply::Kind supplied = workload.next(ProcessId{0}, batch).kind;
    require_one_process(workload.take_news(0).arrivals.empty());
    if (supplied == Workload::Supply::Kind::end) break;
    for (const TraceEvent& event : batch.events) {
      require_one_process(event.kind != TraceEventKind::fork);
      // The policy hears of no use of these, and so cannot tell when their next one comes.
      found.exact = found.exact && event.kind != TraceEventKind::touched;
      if (event.kind != TraceEventKind::touched && (cpu.follow_regions || !event.has_range()))
        add(pages.follow({}, event));
    }
    batch.process = {};
    writer.write(batch);
    add(pages.uses({}, batch.references));
  }
  for (const std::string& cause : workload.trace_status(0).losses)
    writer.write(detail::batch_of({}, TraceEvent::loss(cause)));
  writer.finish();
  found.future = future_of(uses);
  const std::string& name = workload.trace_name(0);
  ReadOptions all_it_has;
  all_it_has.dependences = all_it_has.symbols = true;
  auto source = open_trace(open_bytes(std::move(packed), name), all_it_has);
  // What was read before an interruption is still to be run.
  if (options.interruption != nullptr && !options.was_interrupted())
    source = options.interruption->watch(std::move(source));
  found.workload.add(name, std::move(source), workload.arrivals()[0].start);
  return found;
}

}  // namespace mmusim
