#include <mmusim/analysis/page_lives.h>

namespace mmusim {
namespace {

constexpr u64 pages_in_group = 64;
constexpr VirtualAddress last_address{~u64{0}};

void note_in_use(std::map<u64, u64>& in_use, PageNumber page) {
  in_use[raw(page) / pages_in_group] |= bit(raw(page) % pages_in_group);
}

}  // namespace

PageLives::Space& PageLives::space_of(ProcessId process) {
  const auto [place, is_new] = spaces_.try_emplace(process);
  if (is_new && page_size_.shift() > TraceEvent::grain.shift()) place->second.rounding.emplace(page_size_);
  return place->second;
}

u32 PageLives::number_anew(ProcessId process, PageNumber page) {
  if (!has_events_) return index_.add({page, process});
  Space& space = space_of(process);
  note_in_use(space.in_use, page);
  const View* const view = space.views.find(page_size_.start(page).value);
  if (view == nullptr) return index_.add({page, process});
  const auto [shown, is_new] = view->object->try_emplace((raw(page) + view->shift) >> view->order);
  if (is_new) shown->second = index_.add({PageNumber{raw(page) >> view->order}, process});
  return shown->second;
}

Span<const PageUse> PageLives::follow(ProcessId process, const TraceEvent& event) {
  using Kind = TraceEventKind;
  steps_->clear();
  if (!std::exchange(has_events_, true)) {
    for (const PageIndex::Key& key : index_.keys()) note_in_use(space_of(key.process).in_use, key.page);
  }
  Space& space = space_of(process);
  if (event.kind == Kind::fork) {
    spaces_[event.child] = {{}, space.views, space.rounding};
  } else if (event.kind == Kind::exec || event.kind == Kind::exit) {
    release(process, {}, last_address);
    spaces_.erase(process);
  } else {
    if (space.rounding && !space.in_use.empty()) space.rounding->note_references();
    for (const TraceEvent& call : space.rounding ? (*space.rounding)(event) : std::vector{event})
      holder_ == PageHolder::tlb ? apply_to_tlb(process, call) : apply_to_frames(process, call);
  }
  return *steps_;
}

template <class Visit>
void PageLives::forget(ProcessId process, VirtualAddress first, VirtualAddress last, Visit&& visit) {
  Space& space = space_of(process);
  const u64 lowest = raw(page_size_.number(first));
  const u64 highest = raw(page_size_.number(last));
  auto group = space.in_use.lower_bound(lowest / pages_in_group);
  while (group != space.in_use.end() && group->first <= highest / pages_in_group) {
    for (u64 left = group->second; left != 0; left &= left - 1) {
      const unsigned within = __builtin_ctzll(left);
      const PageNumber page{group->first * pages_in_group + within};
      if (raw(page) < lowest || raw(page) > highest) continue;
      group->second &= ~bit(within);
      visit(page, index_.forget(process, page), space.views.find(page_size_.start(page).value));
    }
    group = group->second == 0 ? space.in_use.erase(group) : std::next(group);
  }
}

void PageLives::release(ProcessId process, VirtualAddress first, VirtualAddress last) {
  forget(process, first, last, [&](PageNumber /*page*/, u32 number, const View* view) {
    if (view == nullptr || holder_ == PageHolder::tlb) steps_->push_back(PageUse::release_of(number));
  });
}

void PageLives::replace(ProcessId process, VirtualAddress start, u64 bytes, const std::optional<View>& view) {
  release(process, start, start + (bytes - 1));
  RangeMap<View>& views = space_of(process).views;
  view ? views.assign(start.value, bytes, *view) : views.erase(start.value, bytes);
}

void PageLives::apply_to_tlb(ProcessId process, const TraceEvent& call) {
  using Kind = TraceEventKind;
  if (call.kind == Kind::fence) return fence(process, call);
  if (call.kind == Kind::move) replace(process, call.destination(), call.length, std::nullopt);
  if (call.kind <= Kind::protect || call.kind == Kind::discard || call.kind == Kind::move)
    replace(process, call.start, call.length, std::nullopt);
  if (call.kind != Kind::leaf) return;

  const unsigned order = floor_log2(call.length) - page_size_.shift();
  std::shared_ptr<Object> own;
  std::shared_ptr<Object>& object = call.shared ? global_leaves_[order] : own;
  if (!object) object = std::make_shared<Object>();
  replace(process, call.start, call.length, View{object, 0, order});
}

/// One address stands for all of the leaf that holds it. A fence for one process spares global leaves.
void PageLives::fence(ProcessId process, const TraceEvent& call) {
  for (auto& [owner, space] : spaces_) {
    if (!call.shared && owner != process) continue;
    const View* const leaf = space.views.find(call.start.value);
    const PageSize span = PageSize::from_shift(page_size_.shift() + (leaf != nullptr ? leaf->order : 0));
    const VirtualAddress first = span.base(call.start);
    const VirtualAddress last = call.length == 0 ? last_address : first + (span.bytes() - 1);
    std::vector<PageNumber> spared;
    forget(owner, first, last, [&](PageNumber page, u32 number, const View* view) {
      const auto global = view != nullptr ? global_leaves_.find(view->order) : global_leaves_.end();
      const bool is_spared = !call.shared && global != global_leaves_.end() && global->second == view->object;
      is_spared ? spared.push_back(page) : steps_->push_back(PageUse::release_of(number));
    });
    for (const PageNumber page : spared) number(owner, page);
  }
}

void PageLives::apply_to_frames(ProcessId process, const TraceEvent& call) {
  switch (call.kind) {
    case TraceEventKind::map: return replace(process, call.start, call.length, view_for(call));
    case TraceEventKind::unmap: return replace(process, call.start, call.length, std::nullopt);
    case TraceEventKind::discard: return release(process, call.start, call.start + (call.length - 1));
    case TraceEventKind::move: return move(process, call);
    case TraceEventKind::touched:
      for (u64 done = 0; done < call.length; done += page_size_.bytes())
        steps_->emplace_back(number(process, page_size_.number(call.start + done)), call.access() == AccessKind::store);
      return;
    default: return;
  }
}

/// mremap takes its range from one mapping.
void PageLives::move(ProcessId process, const TraceEvent& call) {
  Space& space = space_of(process);
  const u64 distance = raw(page_size_.number(call.destination())) - raw(page_size_.number(call.start));
  std::optional<View> view;
  if (const View* const from = space.views.find(call.start.value)) view = {from->object, from->shift - distance};
  replace(process, call.destination(), call.length, view);
  std::vector<std::pair<PageNumber, u32>> moved;
  forget(process, call.start, call.start + (call.length - 1), [&](PageNumber page, u32 number, const View* /*view*/) {
    moved.emplace_back(PageNumber{raw(page) + distance}, number);
  });
  space.views.erase(call.start.value, call.length);
  for (const auto& [page, number] : moved) {
    note_in_use(space.in_use, page);
    index_.number(process, page, [kept = number] { return kept; });
  }
}

/// A private mapping that may be written is taken for a copy.
std::optional<PageLives::View> PageLives::view_for(const TraceEvent& map) {
  if (!map.maps_an_object() || (!map.shared && has(map.protection, PageFlags::write))) return std::nullopt;
  const u64 shift = (map.offset >> page_size_.shift()) - raw(page_size_.number(map.start));
  if (map.full_name().empty()) {
    const auto release_all = [steps = steps_](Object* object) {
      for (const auto& [offset, number] : *object) steps->push_back(PageUse::release_of(number));
      delete object;
    };
    return View{{new Object, release_all}, shift};
  }
  std::shared_ptr<Object>& object = named_[{map.backing, map.full_name()}];
  if (!object) object = std::make_shared<Object>();
  return View{object, shift};
}

}  // namespace mmusim
