#include <mmusim/trace/page_rounding.h>

namespace mmusim {
namespace {

/// Adds `like`, as a call of this kind over another range, unless that is empty.
void add_call(std::vector<TraceEvent>& calls, TraceEvent like, TraceEventKind kind, VirtualAddress start, u64 bytes) {
  like.kind = kind;
  like.start = start;
  like.length = bytes;
  if (bytes > 0) calls.push_back(std::move(like));
}

}  // namespace

void PageRounding::note_references() {
  if (!std::exchange(is_blank_, false)) return;
  for (const u64 half : {u64{0}, bit(63)}) mapped_.assign(half, bit(63), PageFlags::protection);
}

std::vector<TraceEvent> PageRounding::operator()(const TraceEvent& event) {
  if (!event.has_range()) return {event};
  is_blank_ = is_blank_ && event.kind != TraceEventKind::map;
  note_references();

  Calls calls;
  if (event.kind == TraceEventKind::move) {
    move(event, calls);
  } else if (event.kind >= TraceEventKind::touched) {
    const VirtualAddress start = page_size_.base(event.start);
    add_call(calls, event, event.kind, start, round_up((event.start - start) + event.length, page_size_.bytes()));
  } else {
    change(event, calls);
  }
  // The OS must still learn that the process has done something other than map.
  if (calls.empty()) {
    TraceEvent same = event;
    same.protection = permissions_in(page_size_.base(event.start), page_size_.bytes()).value_or(PageFlags::none);
    add_call(calls, same, TraceEventKind::protect, page_size_.base(event.start), page_size_.bytes());
  }
  return calls;
}

PageRounding::Pages PageRounding::pages_of(VirtualAddress start, u64 bytes) const {
  const u64 page = page_size_.bytes();
  const VirtualAddress end = start + bytes;
  const u64 before = page_size_.offset(start);
  const u64 after = (page - page_size_.offset(end)) % page;
  Pages pages{page_size_.base(start), before + bytes + after};
  if (permissions_in(pages.start, before)) {
    pages.shared.push_back(std::exchange(pages.start, pages.start + page));
    pages.bytes -= page;
  }
  if (pages.bytes > 0 && permissions_in(end, after)) {
    pages.bytes -= page;
    pages.shared.push_back(pages.start + pages.bytes);
  }
  return pages;
}

template <class Visit>
void PageRounding::for_each_mapped(const TraceEvent& range, Visit&& visit) const {
  for (u64 done = 0, bytes = 0; done < range.length; done += bytes) {
    const VirtualAddress start = range.start + done;
    const auto stretch = mapped_.stretch_from(start.value);
    bytes = std::min(stretch.last - start.value, range.length - done - 1) + 1;
    if (stretch.value != nullptr) visit(start, bytes, PageFlags{*stretch.value});
  }
}

std::optional<PageFlags> PageRounding::permissions_in(VirtualAddress start, u64 bytes) const {
  TraceEvent range;
  range.start = start;
  range.length = bytes;
  std::optional<PageFlags> all;
  for_each_mapped(range, [&](VirtualAddress, u64, PageFlags some) { all = all.value_or(PageFlags::none) | some; });
  return all;
}

void PageRounding::change(const TraceEvent& event, Calls& calls) {
  using Kind = TraceEventKind;
  if (event.kind == Kind::map) mapped_.assign(event.start.value, event.length, event.protection);
  if (event.kind == Kind::unmap) mapped_.erase(event.start.value, event.length);
  if (event.kind == Kind::protect) {
    for_each_mapped(event, [&](VirtualAddress start, u64 bytes, PageFlags) {
      mapped_.assign(start.value, bytes, event.protection);
    });
  }

  const Pages pages = pages_of(event.start, event.length);
  TraceEvent whole = event;
  whole.offset = page_size_.base(VirtualAddress{event.offset}).value + (pages.start - page_size_.base(event.start));
  add_call(calls, whole, event.kind, pages.start, pages.bytes);
  if (event.kind <= Kind::protect) protect_shared(event, pages, calls);
  const bool gives_up_memory = event.kind == Kind::unmap || event.kind == Kind::discard;
  for (std::size_t index = 0; gives_up_memory && index < pages.shared.size(); ++index) {
    if (pages.bytes + index * page_size_.bytes() < event.length)
      add_call(calls, event, Kind::discard, pages.shared[index], page_size_.bytes());
  }
}

void PageRounding::protect_shared(const TraceEvent& event, const Pages& pages, Calls& calls) const {
  for (const VirtualAddress page : pages.shared) {
    TraceEvent both = event;
    both.protection = permissions_in(page, page_size_.bytes()).value_or(PageFlags::none);
    add_call(calls, both, TraceEventKind::protect, page, page_size_.bytes());
  }
}

void PageRounding::move(const TraceEvent& event, Calls& calls) {
  TraceEvent part = event;
  part.kind = TraceEventKind::unmap;
  part.start = event.destination();
  if (permissions_in(part.start, part.length)) change(part, calls);
  for_each_mapped(event, [&](VirtualAddress start, u64 bytes, PageFlags protection) {
    part.start = start;
    part.length = bytes;
    part.offset = event.offset + (start - event.start);
    part.protection = protection;
    move_alike(part, calls);
  });
}

/// For a range with one protection. Its two places may hold different numbers of pages.
void PageRounding::move_alike(const TraceEvent& event, Calls& calls) {
  using Kind = TraceEventKind;
  const Pages to = pages_of(event.destination(), event.length);
  mapped_.assign(event.offset, event.length, event.protection);
  const Pages from = pages_of(event.start, event.length);
  mapped_.erase(event.start.value, event.length);

  const u64 moved = std::min(from.bytes, to.bytes);
  TraceEvent whole = event;
  whole.offset = to.start.value;
  add_call(calls, whole, Kind::move, from.start, moved);
  whole.offset = 0;
  add_call(calls, whole, Kind::unmap, from.start + moved, from.bytes - moved);
  add_call(calls, whole, Kind::map, to.start + moved, to.bytes - moved);
  protect_shared(whole, from, calls);
  protect_shared(whole, to, calls);
}

}  // namespace mmusim
