#include <mmusim/base/core_set.h>
#include <mmusim/base/error.h>
#include <mmusim/trace/mmt/format.h>

#include <zlib.h>

#include <algorithm>

namespace mmusim::mmt {
namespace {

bool is_core_list(std::string_view text) {
  try {
    return !CoreSet::parse(text).empty();
  } catch (const InputError&) {
    return false;
  }
}

bool is_valid(const TraceEvent& event) {
  if (event.kind > TraceEventKind::fence || event.hint > Hint::unlock || event.backing > Backing::file ||
      event.advice > Advice::random)
    return false;
  if (!has(PageFlags::protection, event.protection) || event.name.size() > TraceEvent::max_name) return false;
  if (event.kind == TraceEventKind::affinity) return is_core_list(event.name);
  if (!event.has_range()) return true;
  if (event.kind == TraceEventKind::leaf && (!is_power_of_two(event.length) || event.start.value % event.length != 0))
    return false;
  const u64 distance = std::max(event.start, event.destination()) - std::min(event.start, event.destination());
  if (event.kind == TraceEventKind::move && distance < event.length) return false;
  const bool aligned = (event.start.value | event.length | event.offset) % TraceEvent::grain.bytes() == 0;
  return aligned && event.length > 0 && event.start + (event.length - 1) >= event.start &&
         event.offset + (event.length - 1) >= event.offset;
}

u8 flags_of(const TraceEvent& event) {
  return static_cast<u8>((event.shared ? shared_flag : 0) | (event.is_past ? past_flag : 0) |
                         (event.tells_waits ? tells_waits_flag : 0));
}

}  // namespace

u32 checksum(std::string_view bytes) {
  return static_cast<u32>(crc32_z(0, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size()));
}

void encode_event(const TraceEvent& event, std::string& payload) {
  if (!is_valid(event)) {
    throw InputError(
        "an event's range must be whole 4 KiB pages, clear of any destination, and its name at most 4096 bytes");
  }
  const EventRecord record{event.kind,
                           event.protection,
                           event.backing,
                           flags_of(event),
                           event.advice,
                           raw(event.hint),
                           static_cast<u16>(event.name.size()),
                           event.start.value,
                           event.length,
                           event.offset,
                           event.kind == TraceEventKind::map ? event.identity : raw(event.child),
                           event.thread};
  payload += bytes_of(record);
  payload += event.name;
}

bool decode_events(std::string_view payload, u32 count, std::vector<TraceEvent>& events) {
  events.clear();
  while (payload.size() >= sizeof(EventRecord)) {
    const auto record = load<EventRecord>(payload.data());
    payload.remove_prefix(sizeof record);
    if (payload.size() < record.name_bytes) return false;
    const u32 child = record.kind == TraceEventKind::map ? 0 : record.child;
    const u32 identity = record.kind == TraceEventKind::map ? record.child : 0;
    events.push_back({record.kind, VirtualAddress{record.start}, record.length, record.protection, record.backing,
                      (record.flags & shared_flag) != 0, record.advice, record.offset, ProcessId{child},
                      std::string(payload.substr(0, record.name_bytes)), identity,
                      record.kind == TraceEventKind::hint ? Hint{record.reserved} : Hint::none, record.thread,
                      (record.flags & past_flag) != 0, (record.flags & tells_waits_flag) != 0});
    payload.remove_prefix(record.name_bytes);
    if (!is_valid(events.back())) return false;
  }
  return payload.empty() && events.size() == count;
}

}  // namespace mmusim::mmt
