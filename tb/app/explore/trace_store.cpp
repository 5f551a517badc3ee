#include <explore/trace_store.h>
#include <host/cache.h>

#include <mmusim/base/error.h>
#include <mmusim/base/output_file.h>
#include <mmusim/trace/mmt/writer.h>
#include <mmusim/trace/read_ahead.h>

#include <fmt/format.h>
#include <algorithm>

namespace mmusim::explore {
namespace {

std::string path_for(const std::string& hash) { return fmt::format("traces/{}.mmt", hash); }
std::string warnings_of(const std::string& staged) { return staged + ".warnings"; }

/// Otherwise the first references that a run issues may lie anywhere in the trace.
bool runs_in_order(const Batch& batch) {
  const auto branches = [](const TraceEvent& event) {
    return event.kind == TraceEventKind::fork || event.kind == TraceEventKind::clone;
  };
  const auto is_first_threads = [](const Reference& reference) { return reference.thread == 0; };
  return std::none_of(batch.events.begin(), batch.events.end(), branches) &&
         std::all_of(batch.references.begin(), batch.references.end(), is_first_threads);
}

}  // namespace

SourceStatus copy_as_mmt(std::unique_ptr<TraceSource> source, const std::string& target, u64 needed) {
  source = read_ahead(std::move(source));
  OutputFile file(target);
  MmtWriter writer([&](std::string_view bytes) { file.write(bytes); }, 1);
  std::set<ProcessId> processes;
  bool may_stop_early = needed != ~u64{0};
  for (Batch batch; source->read(batch);) {
    writer.write(batch);
    processes.insert(batch.process);
    may_stop_early = may_stop_early && processes.size() == 1 && runs_in_order(batch);
    // The batch that holds the last one must be whole.
    if (may_stop_early && writer.references() > needed && writer.references() - needed > Batch::capacity) break;
  }
  writer.finish();
  file.commit();
  return source->status();
}

const std::string& TraceStore::stage(const std::string& path, ReadOptions reading, PageSize page_size) {
  Copies& copies = staged_[{path, reading.format, reading.columns}];
  const unsigned shift = page_size.shift();
  if (!copies.by_shift.empty() && !copies.counts_pages) return copies.by_shift.begin()->second;
  if (copies.by_shift.count(shift) != 0) return copies.by_shift[shift];
  const bool is_file = host::fs::is_regular_file(path);
  if (!is_file && !copies.by_shift.empty())
    throw InputError(path + ": page numbers must be read again for each page size. Save them to a file.");

  reading.page_size = page_size;
  auto source = open_trace(path, reading);
  copies.counts_pages = source->status().counts_pages;
  const std::string format = source->status().format;
  const std::string how = fmt::format("{} {} {} {} {} {}", reading.format, reading.columns,
                                      copies.counts_pages ? shift : 0, reading.skip_bad, reading.dependences, needed_);
  std::string staged = is_file ? path_for(host::hash_of({program_, host::hash_of_file(path), how})) : "";
  if (!is_file || !host::fs::exists(folder_ / staged)) staged = copy(path, std::move(source), staged);
  if (copies.by_shift.empty()) {
    const std::string warnings = folder_ / warnings_of(staged);
    traces_.push_back({{"name", path},
                       {"format", format},
                       {"warnings", host::fs::exists(warnings) ? read_json(warnings) : Json::array()}});
  }
  return copies.by_shift[shift] = staged;
}

/// With no path for it, the copy is named by its own contents.
std::string TraceStore::copy(const std::string& name, std::unique_ptr<TraceSource> source, std::string staged) const {
  const std::string draft = folder_ / "traces/draft";
  const SourceStatus status = copy_as_mmt(std::move(source), draft, needed_);
  if (!status.losses.empty()) {
    host::fs::remove(draft);
    throw Error(fmt::format("{} is partial, so designs cannot be compared by it: {}.", name, status.losses[0]));
  }
  if (staged.empty()) staged = path_for(host::hash_of_file(draft));
  if (const Json warnings = status.all_warnings(); !warnings.empty())
    write_file(folder_ / warnings_of(staged), to_text(warnings));
  host::fs::rename(draft, folder_ / staged);
  return staged;
}

}  // namespace mmusim::explore
