#include <explore/trace_store.h>
#include <host/cache.h>

#include <mmusim/base/error.h>
#include <mmusim/base/output_file.h>
#include <mmusim/trace/mmt/writer.h>
#include <mmusim/trace/read_ahead.h>

#include <fmt/format.h>
#include <algorithm>

namespace mmusim::explore {

void copy_as_mmt(const std::string& name, std::unique_ptr<TraceSource> source, const std::string& target, u64 needed) {
  source = read_ahead(std::move(source));
  OutputFile file(target);
  MmtWriter writer([&](std::string_view bytes) { file.write(bytes); }, 1);
  std::set<ProcessId> processes;
  bool runs_in_order = true;
  for (Batch batch; source->read(batch);) {
    writer.write(batch);
    processes.insert(batch.process);
    // Where anything runs side by side, the first references that are issued may lie anywhere.
    const auto is_in_order = [](const TraceEvent& event) {
      return event.kind != TraceEventKind::fork && event.kind != TraceEventKind::clone;
    };
    runs_in_order = runs_in_order && processes.size() == 1 &&
                    std::all_of(batch.events.begin(), batch.events.end(), is_in_order) &&
                    std::all_of(batch.references.begin(), batch.references.end(),
                                [](const Reference& one) { return one.thread == 0; });
    if (runs_in_order && writer.references() - std::min(writer.references(), u64{Batch::capacity}) > needed) break;
  }
  writer.finish();
  file.commit();
  for (const std::string& warning : source->status().all_warnings())
    fmt::print(stderr, "mmusim: warning: {}: {}\n", name, warning);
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
  if (copies.by_shift.empty()) traces_.push_back({{"name", path}, {"format", source->status().format}});
  if (!is_file) return copies.by_shift[shift] = stage_pipe(path, std::move(source));
  const std::string how = fmt::format("{} {} {} {} {} {}", reading.format, reading.columns,
                                      copies.counts_pages ? shift : 0, reading.skip_bad, reading.dependences, needed_);
  const std::string staged = fmt::format("traces/{}.mmt", host::hash_of({program_, host::hash_of_file(path), how}));
  if (!host::fs::exists(folder_ / staged)) copy_as_mmt(path, std::move(source), folder_ / staged, needed_);
  return copies.by_shift[shift] = staged;
}

std::string TraceStore::stage_pipe(const std::string& path, std::unique_ptr<TraceSource> source) const {
  copy_as_mmt(path, std::move(source), folder_ / "traces/piped", needed_);
  std::string staged = fmt::format("traces/{}.mmt", host::hash_of_file(folder_ / "traces/piped"));
  host::fs::rename(folder_ / "traces/piped", folder_ / staged);
  return staged;
}

}  // namespace mmusim::explore
