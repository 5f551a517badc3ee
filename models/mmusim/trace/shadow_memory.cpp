#include <mmusim/base/take_range.h>
#include <mmusim/trace/shadow_memory.h>

#include <algorithm>

namespace mmusim {

ShadowMemory::Space& ShadowMemory::space_of(ProcessId process) {
  std::shared_ptr<Space>& space = spaces_[process];
  if (!space) space = std::make_shared<Space>();
  return *space;
}

void ShadowMemory::free_lazily(Space& space, u64 first, u64 last) const {
  u64 offset = 0;
  for (auto page = space.own.lower_bound(first); page != space.own.end() && page->first <= last; ++page) {
    if (window_at(space, page->first, offset) == nullptr) space.hinted[page->first].assign(page_size_.bytes(), 1);
  }
}

void ShadowMemory::populate(Space& space, u64 first, u64 last) const {
  for (const auto& [start, window] : space.windows) {
    if (window.shared || start > last || window.last < first) continue;
    const u64 from = std::max(start, first);
    for (u64 done = 0; done <= std::min(window.last, last) - from; done += page_size_.bytes()) {
      if (space.own.count(from + done) == 0) space.hinted[from + done].assign(page_size_.bytes(), 1);
    }
  }
}

/// A store before a window has made the page the process's own, and is taken to have changed no byte.
void ShadowMemory::take_copies(ProcessId process, const TraceEvent& touched) {
  for (u64 done = 0; done < touched.length; done += page_size_.bytes()) {
    u64 offset = 0;
    if (window_at(space_of(process), touched.start.value + done, offset) != nullptr)
      store(process, touched.start + done, {});
  }
}

bool ShadowMemory::hint_allows(ProcessId process, VirtualAddress address, u8 value) {
  const Space& space = space_of(process);
  const auto page = space.hinted.find(page_size_.base(address).value);
  if (page == space.hinted.end() || page->second[page_size_.offset(address)] == 0) return false;
  u64 offset = 0;
  const Window* const window = window_at(space, page->first, offset);
  return window != nullptr ? window->object->written.count(offset) != 0 : value == 0;
}

void ShadowMemory::apply(ProcessId process, const TraceEvent& event) {
  if (event.kind == TraceEventKind::exec) return forget(process);
  Space& space = space_of(process);
  const u64 last = event.start.value + (event.length - 1);
  if (event.kind == TraceEventKind::fork)
    spaces_[event.child] = event.shared ? spaces_[process] : std::make_shared<Space>(space);
  if (event.kind == TraceEventKind::discard) {
    take_range(space.own, event.start.value, last);
    take_range(space.hinted, event.start.value, last);
  }
  if (event.kind == TraceEventKind::touched && event.access() == AccessKind::store) take_copies(process, event);
  if (event.hint == Hint::free_lazily) free_lazily(space, event.start.value, last);
  if (event.hint == Hint::populate || event.hint == Hint::lock) populate(space, event.start.value, last);
  if (event.kind == TraceEventKind::map || event.kind == TraceEventKind::unmap) cut_out(space, event.start.value, last);
  if (event.kind == TraceEventKind::move) move(space, event.start.value, last, event.destination() - event.start);
  if (event.kind == TraceEventKind::map && event.maps_an_object()) {
    space.windows[event.start.value] = {last, object_for(event), event.offset, event.shared};
  }
}

std::shared_ptr<ShadowMemory::Object> ShadowMemory::object_for(const TraceEvent& event) {
  const bool is_file = event.backing == Backing::file;
  const std::string name = event.full_name();
  auto fresh = std::make_shared<Object>(Object{is_file ? file_named(name) : FileId{}, {}});
  if (!is_file && name.empty()) return fresh;
  return named_.try_emplace({event.backing, name}, fresh).first->second;
}

ShadowMemory::Space ShadowMemory::cut_out(Space& space, u64 first, u64 last) {
  for (const u64 edge : {first, last + 1}) {
    u64 offset = 0;
    const Window* const window = window_at(space, edge, offset);
    if (window == nullptr || space.windows.count(edge) != 0) continue;
    const auto upper = space.windows.emplace(edge, Window{window->last, window->object, offset, window->shared}).first;
    std::prev(upper)->second.last = edge - 1;
  }
  return {take_range(space.own, first, last), take_range(space.windows, first, last),
          take_range(space.hinted, first, last)};
}

void ShadowMemory::move(Space& space, u64 first, u64 last, u64 distance) {
  cut_out(space, first + distance, last + distance);
  Space moving = cut_out(space, first, last);
  for (auto& [address, bytes] : moving.own) space.own[address + distance] = std::move(bytes);
  for (auto& [address, bytes] : moving.hinted) space.hinted[address + distance] = std::move(bytes);
  for (auto& [address, window] : moving.windows) {
    window.last += distance;
    space.windows[address + distance] = std::move(window);
  }
}

const ShadowMemory::Window* ShadowMemory::window_at(const Space& space, u64 address, u64& offset) {
  const auto after = space.windows.upper_bound(address);
  if (after == space.windows.begin() || std::prev(after)->second.last < address) return nullptr;
  const auto& [start, window] = *std::prev(after);
  offset = window.offset + (address - start);
  return &window;
}

void ShadowMemory::read_object(const Object& object, u64 offset, Span<u8> into) const {
  const u64 within = offset % page_size_.bytes();
  if (const auto page = object.written.find(offset - within); page != object.written.end()) {
    std::copy_n(page->second.data() + within, into.size(), into.data());
  } else {
    for (u8& byte : into) byte = original_byte(object.file, offset++);
  }
}

void ShadowMemory::load(ProcessId process, VirtualAddress address, Span<u8> into) {
  const Space& space = space_of(process);
  u64 offset = 0;
  if (const auto page = space.own.find(page_size_.base(address).value); page != space.own.end()) {
    std::copy_n(page->second.data() + page_size_.offset(address), into.size(), into.data());
  } else if (const Window* window = window_at(space, address.value, offset)) {
    read_object(*window->object, offset, into);
  } else {
    std::fill(into.begin(), into.end(), 0);
  }
}

void ShadowMemory::store(ProcessId process, VirtualAddress address, Span<const u8> bytes) {
  Space& space = space_of(process);
  const VirtualAddress base = page_size_.base(address);
  if (const auto hinted = space.hinted.find(base.value); hinted != space.hinted.end())
    std::fill_n(hinted->second.data() + (address - base), bytes.size(), 0);
  u64 offset = 0;
  const Window* window = window_at(space, base.value, offset);
  const bool shared = window != nullptr && window->shared;
  Pages& pages = shared ? window->object->written : space.own;
  const u64 key = shared ? offset : base.value;
  auto page = pages.find(key);
  if (page == pages.end()) {
    Bytes before(page_size_.bytes());
    load(process, base, before);
    page = pages.emplace(key, std::move(before)).first;
  }
  std::copy(bytes.begin(), bytes.end(), page->second.data() + (address - base));
}

}  // namespace mmusim
