// What nearly every test uses: short ways to write references and events, and to expect errors.
#pragma once

#include <mmusim/base/error.h>
#include <mmusim/trace/open.h>

#include <gmock/gmock.h>
#include <gtest/gtest.h>

namespace mmusim::test {

using testing::AllOf;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::Not;

using References = std::vector<Reference>;

inline constexpr u64 page = 4096;
inline constexpr PageFlags read_write = PageFlags::read | PageFlags::write;

inline Reference fetch(u64 address, u16 size = 1) { return {VirtualAddress{address}, 0, size, AccessKind::fetch}; }
inline Reference load(u64 address, u16 size = 1) { return {VirtualAddress{address}, 0, size, AccessKind::load}; }
inline Reference store(u64 address, u16 size = 1) { return {VirtualAddress{address}, 0, size, AccessKind::store}; }

inline Reference by_thread(u32 thread, Reference reference) {
  reference.thread = thread;
  return reference;
}

/// One access to each of `pages` pages from `start`, `laps` times over.
inline References sweep(AccessKind kind, u64 pages, u64 laps = 1, u64 start = 0) {
  References references;
  for (u64 index = 0; index < pages * laps; ++index)
    references.push_back({VirtualAddress{start + index % pages * page}, 0, 8, kind});
  return references;
}

inline References operator+(References first, const References& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

inline TraceEvent call(TraceEventKind kind, u64 start = 0, u64 length = 0, PageFlags protection = read_write) {
  TraceEvent event;
  event.kind = kind;
  event.start = VirtualAddress{start};
  event.length = length;
  event.protection = protection;
  return event;
}

inline TraceEvent fork_of(u32 child) {
  TraceEvent event = call(TraceEventKind::fork);
  event.child = ProcessId{child};
  return event;
}

inline TraceEvent fork_that_tells_waits(u32 child) {
  TraceEvent event = fork_of(child);
  event.tells_waits = true;
  return event;
}

inline TraceEvent move_of(u64 start, u64 length, u64 destination) {
  TraceEvent event = call(TraceEventKind::move, start, length);
  event.offset = destination;
  return event;
}

inline TraceEvent map_file(const std::string& name, u64 start, u64 length, bool shared) {
  TraceEvent event = call(TraceEventKind::map, start, length);
  event.backing = Backing::file;
  event.name = name;
  event.shared = shared;
  return event;
}

inline Batch batch_of(References references, std::vector<TraceEvent> events = {}, u32 process = 0) {
  return {ProcessId{process}, std::move(events), std::move(references)};
}

inline References read_all(TraceSource& source) {
  References all;
  for (Batch batch; source.read(batch);) all.insert(all.end(), batch.references.begin(), batch.references.end());
  return all;
}

inline References parse(const std::string& bytes, const std::string& format = {}) {
  ReadOptions options;
  options.format = format;
  return read_all(*open_trace(open_bytes(bytes, "t"), options));
}

/// The message of the error that `work` throws.
template <class Thrown = InputError, class Work>
std::string error_of(Work&& work) {
  try {
    work();
  } catch (const Thrown& error) {
    return error.what();
  }
  return "nothing was thrown";
}

inline std::string source_file(const std::string& path) { return MMUSIM_SOURCE_DIR "/" + path; }

}  // namespace mmusim::test
