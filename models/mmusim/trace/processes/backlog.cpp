#include <mmusim/base/error.h>
#include <mmusim/trace/mmt/writer.h>
#include <mmusim/trace/open.h>
#include <mmusim/trace/processes/backlog.h>
#include <mmusim/trace/processes/even_batches.h>

#include <fmt/format.h>
#include <unistd.h>
#include <cstring>

namespace mmusim::detail {
namespace {

[[noreturn]] void refuse_backlog() {
  throw Error(fmt::format("a temporary file for the part of a trace that has been read ahead failed: {}.",
                          std::strerror(errno)));
}

}  // namespace

void Backlog::push(Batch& batch) {
  std::deque<Entry>& queue = queues_[batch.process];
  constexpr std::size_t worth_spilling = 64;
  if (in_memory_ >= most_in_memory_ && batch.references.size() >= worth_spilling) return queue.push_back(spill(batch));
  in_memory_ += weight_of(batch);
  if (2 * batch.references.size() < batch.references.capacity()) return queue.push_back({batch});
  queue.push_back({std::exchange(batch, std::exchange(spare_, {}))});
}

bool Backlog::pop(ProcessId process, Batch& batch) {
  const auto queue = queues_.find(process);
  if (queue == queues_.end()) return false;
  Entry& first = queue->second.front();
  forget(first);
  if (first.bytes > 0) {
    restore(first, batch);
  } else {
    if (batch.references.capacity() > spare_.references.capacity()) std::swap(spare_, batch);
    batch = std::move(first.batch);
  }
  queue->second.pop_front();
  if (queue->second.empty()) queues_.erase(queue);
  return true;
}

void Backlog::drop(ProcessId process) {
  if (const auto queue = queues_.extract(process)) {
    for (const Entry& entry : queue.mapped()) forget(entry);
  }
}

void Backlog::forget(const Entry& entry) {
  if (entry.bytes == 0) {
    in_memory_ -= weight_of(entry.batch);
  } else if (--in_file_ == 0) {
    end_of_file_ = 0;
  }
}

Backlog::Entry Backlog::spill(const Batch& batch) {
  if (!file_) {
    std::FILE* const opened = std::tmpfile();
    if (opened == nullptr) refuse_backlog();
    file_.reset(opened, std::fclose);
  }
  std::string packed;
  MmtWriter writer([&](std::string_view bytes) { packed += bytes; }, 1);
  writer.write(batch);
  writer.finish();
  const auto size = static_cast<ssize_t>(packed.size());
  if (pwrite(fileno(file_.get()), packed.data(), packed.size(), end_of_file_) != size) refuse_backlog();
  ++in_file_;
  return {{}, std::exchange(end_of_file_, end_of_file_ + size), packed.size()};
}

void Backlog::restore(const Entry& entry, Batch& batch) const {
  std::string packed(entry.bytes, '\0');
  if (pread(fileno(file_.get()), packed.data(), packed.size(), entry.offset) < 0) refuse_backlog();
  ReadOptions all_it_has;
  all_it_has.dependences = all_it_has.symbols = true;
  in_even_batches(open_trace(open_bytes(std::move(packed), "the backlog"), all_it_has))->read(batch);
}

}  // namespace mmusim::detail
