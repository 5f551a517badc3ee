#include <mmusim/trace/shadow_memory.h>

#include <algorithm>

namespace mmusim {

void ShadowMemory::apply(ProcessId process, const Event& event) {
  Space& space = spaces_[process];
  const u64 last = event.start.value + (event.length - 1);
  if (event.kind == EventKind::fork) spaces_[event.child] = space;
  if (event.kind == EventKind::exec) space = {};
  const bool unmaps = event.kind == EventKind::map || event.kind == EventKind::unmap;
  if (unmaps || event.kind == EventKind::discard)
    space.own.erase(space.own.lower_bound(event.start.value), space.own.upper_bound(last));
  if (unmaps) close_windows(space, event.start.value, last);
  if (event.kind == EventKind::map && (event.shared || event.backing == Backing::file)) {
    space.windows[event.start.value] = {last, object_for(event), event.offset, event.shared};
  }
}

std::shared_ptr<ShadowMemory::Object> ShadowMemory::object_for(const Event& event) {
  const bool is_file = event.backing == Backing::file;
  auto fresh = std::make_shared<Object>(Object{is_file ? file_named(event.name) : FileId{}, {}});
  if (!is_file && event.name.empty()) return fresh;
  return named_.try_emplace({event.backing, event.name}, fresh).first->second;
}

void ShadowMemory::close_windows(Space& space, u64 first, u64 last) {
  auto next = space.windows.upper_bound(last);
  while (next != space.windows.begin() && std::prev(next)->second.last >= first) {
    const auto [start, window] = *std::prev(next);
    next = space.windows.erase(std::prev(next));
    if (window.last > last) {
      const Window above{window.last, window.object, window.offset + (last + 1 - start), window.shared};
      next = space.windows.emplace(last + 1, above).first;
    }
    if (start < first) space.windows[start] = {first - 1, window.object, window.offset, window.shared};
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
  const Space& space = spaces_[process];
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
  Space& space = spaces_[process];
  const VirtualAddress base = page_size_.base(address);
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
