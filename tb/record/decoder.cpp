#include <record/decoder.h>

#include <algorithm>
#include <array>
#include <cstring>

namespace mmusim::record {
namespace {

void decode_references(std::string_view body, u32 thread, Batch& batch) {
  batch.references.resize(body.size() / sizeof(u64));
  u64 address_bits = 0;
  const char* next = body.data();
  for (Reference& reference : batch.references) {
    u64 word = 0;
    std::memcpy(&word, std::exchange(next, next + sizeof word), sizeof word);
    const u64 address = sign_extend(word >> recorder_address_shift, 64 - recorder_address_shift);
    reference = {VirtualAddress{address}, thread, static_cast<u16>(static_cast<u16>(word) >> recorder_size_shift),
                 static_cast<AccessKind>(word & 3)};
    address_bits |= address;
  }
  batch.ceiling = ceiling_over(address_bits);
}

}  // namespace

bool Decoder::decode(std::string_view message, Batch& batch) {
  RecorderHeader header{};
  if (message.size() < sizeof header) return false;
  std::memcpy(&header, message.data(), sizeof header);
  const std::string_view body = message.substr(sizeof header);
  if (header.kind == recorder_forked) {
    if (const auto child = unborn_.extract({header.start, header.value})) by_pid_[header.process] = child.mapped();
    return false;
  }
  if (by_pid_.count(header.process) == 0) {
    by_pid_[header.process] = ProcessId{processes_++};
    if (header.kind == recorder_start) return false;
  }
  batch.process = by_pid_[header.process];
  batch.events.clear();
  if (header.kind == recorder_references) {
    decode_references(body, header.thread, batch);
    return true;
  }
  batch.references.clear();
  Event& event = batch.events.emplace_back();
  switch (header.kind) {
    case recorder_start:
      event.kind = EventKind::exec;
      event.name = short_name(body);
      break;
    case recorder_forking:
      event.kind = EventKind::fork;
      event.child = unborn_[{header.process, header.value}] = ProcessId{processes_++};
      break;
    case recorder_exit: by_pid_.erase(header.process); break;
    default:
      constexpr std::array kinds{EventKind::map,    EventKind::unmap,   EventKind::protect,
                                 EventKind::advise, EventKind::discard, EventKind::move};
      event = range_event(kinds.at(header.kind - recorder_map), header, body);
  }
  return true;
}

Event Decoder::range_event(EventKind kind, const RecorderHeader& header, std::string_view path) {
  Event event;
  event.kind = kind;
  event.start = VirtualAddress{header.start};
  event.length = header.length;
  event.protection = static_cast<PageFlags>(header.flags) & PageFlags::protection;
  event.shared = (header.flags & recorder_shared) != 0;
  if (kind == EventKind::advise) event.advice = static_cast<Advice>(header.value);
  if (kind == EventKind::move) event.offset = header.value;
  if (path.empty() || path == "/dev/zero") return event;
  event.backing = Backing::file;
  event.offset = header.value;
  event.name = short_name(path);
  return event;
}

/// Without its folder, so that a trace gives away less, and traces from two hosts share their libraries.
std::string Decoder::short_name(std::string_view path) {
  const std::string name(path.substr(path.rfind('/') + 1));
  std::vector<std::string>& namesakes = paths_[name];
  const auto number = std::find(namesakes.begin(), namesakes.end(), path) - namesakes.begin();
  if (static_cast<std::size_t>(number) == namesakes.size()) namesakes.emplace_back(path);
  return number == 0 ? name : name + "#" + std::to_string(number + 1);
}

std::vector<u32> Decoder::living() const {
  std::vector<u32> pids;
  pids.reserve(by_pid_.size());
  for (const auto& [pid, process] : by_pid_) pids.push_back(pid);
  return pids;
}

}  // namespace mmusim::record
