#include <record/links.h>

namespace mmusim::record {
namespace {

/// Linux's default. In a larger pipe, a write follows a later read than it needs, but still one that came before it.
constexpr u64 pipe_bytes = 65536;
/// Beyond what any pipe holds, for one whose other end is not recorded.
constexpr std::size_t most_passages = bit(16);

}  // namespace

Links::Events Links::follow(const RecorderHeader& message, ProcessId process, const MappingOrigins& origins,
                            bool is_alone) {
  if (message.kind == recorder_paired) socket_pairs_[message.start] = socket_pairs_[message.value] = message.start;
  const std::optional<Name> name = name_of(message, origins);
  if (!name) return {};
  caller_ = {process, message.thread};
  is_alone_ = is_alone;
  Link& link = links_[*name];
  const bool is_pipe = message.flags == recorder_pipe;
  if (message.kind == recorder_gives) {
    const detail::Signal signal = send();
    link.latest.add(caller_, signal);
    if (is_pipe) link.being_written[caller_] = signal;
  } else if (message.kind == recorder_gave) {
    wrote(link, message.length);
  } else if (is_pipe && message.length > 0) {
    read(link, message.length);
  } else {
    link.latest.for_each_new(caller_, [this](detail::Sender sender, detail::Signal signal) { await(sender, signal); });
  }
  return std::exchange(events_, {});
}

/// Nothing for a futex in private memory. Sockets whose other ends are not known are all one link.
std::optional<Links::Name> Links::name_of(const RecorderHeader& message, const MappingOrigins& origins) const {
  if (message.flags == recorder_no_link) return std::nullopt;
  if (message.flags == recorder_socket) {
    const auto pair = socket_pairs_.find(message.start);
    return Name{message.flags, pair != socket_pairs_.end() ? pair->second : 0, ""};
  }
  if (message.flags != recorder_word) return Name{message.flags, message.start, ""};
  const TraceEvent map = origins.seen_from(VirtualAddress{message.start});
  return map.shared ? std::optional(Name{message.flags, map.offset, map.name}) : std::nullopt;
}

void Links::wrote(Link& pipe, u64 bytes) {
  const auto write = pipe.being_written.extract(caller_);
  if (!write || bytes == 0) return;
  pipe.writes.push_back({pipe.written += bytes, caller_, write.mapped()});
  if (pipe.writes.size() > most_passages) pipe.writes.pop_front();
  if (pipe.written <= pipe_bytes || pipe.reads.empty()) return;
  while (pipe.reads.size() > 1 && pipe.reads.front().bytes < pipe.written - pipe_bytes) pipe.reads.pop_front();
  await(pipe.reads.front().sender, pipe.reads.front().signal);
}

void Links::read(Link& pipe, u64 bytes) {
  const u64 before = std::exchange(pipe.read, pipe.read + bytes);
  std::map<detail::Sender, detail::Signal> writers;
  for (; !pipe.writes.empty(); pipe.writes.pop_front()) {
    const Passage& write = pipe.writes.front();
    if (write.bytes > before) writers[write.sender] = write.signal;
    if (write.bytes >= pipe.read) break;
  }
  // Its bytes can come out before a write has returned.
  if (pipe.read > pipe.written) {
    for (const auto& [sender, signal] : pipe.being_written) writers[sender] = signal;
  }
  for (const auto& [sender, signal] : writers) await(sender, signal);
  pipe.reads.push_back({pipe.read, caller_, send()});
  if (pipe.reads.size() > most_passages) pipe.reads.pop_front();
}

/// What comes before the first fork or clone is before all that others do, so it needs no signal.
detail::Signal Links::send() {
  const detail::Signal signal{caller_.first, is_alone_ ? 0 : ++sent_};
  if (!is_alone_) events_.push_back(signal.sent_by(caller_.second));
  return signal;
}

void Links::await(detail::Sender sender, detail::Signal signal) {
  if (sender != caller_ && signal.number != 0) events_.push_back(signal.awaited_in(caller_.second));
}

}  // namespace mmusim::record
