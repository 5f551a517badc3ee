#include <mmusim/base/error.h>
#include <mmusim/base/take_range.h>
#include <mmusim/base/units.h>
#include <mmusim/trace/segment_remap.h>

#include <fmt/format.h>

namespace mmusim {

SegmentRemap::SegmentRemap(const RemapConfig& config, const std::string& trace_name)
    : config_(config), size_(*config.segment_size), name_(&trace_name) {
  const u64 segments = bit(config.address_bits - size_.shift());
  const u64 for_instructions = config.splits_instructions ? segments / 2 : 0;
  if (config.splits_instructions) spaces_.push_back({{}, {}, 0, for_instructions, {}});
  spaces_.push_back({{}, {}, for_instructions, segments, {}});
}

u64 SegmentRemap::take_segment(Space& space, VirtualAddress address, bool must_be_fresh) const {
  const unsigned bits = config_.address_bits - (config_.splits_instructions ? 1 : 0);
  if (!config_.fold && address.value > low_bits(bits)) refuse_wide_address(*name_, address, bits);
  if (!must_be_fresh && !space.freed.empty()) return space.freed.extract(space.freed.begin()).value();
  if (space.fresh < space.end) return space.fresh++;
  throw InputError(fmt::format("{}: a process needs more than this machine's {} segments of {}. {}", *name_,
                               bit(bits - size_.shift()), format_size(size_.bytes()), config_.advice()));
}

VirtualAddress SegmentRemap::operator()(VirtualAddress address, AccessKind kind) {
  Space& space = kind == AccessKind::fetch ? spaces_.front() : spaces_.back();
  auto after = space.pieces.upper_bound(address);
  if (after == space.pieces.begin() || std::prev(after)->second.last < address) {
    place_unmapped(space, address);
    after = space.pieces.upper_bound(address);
  }
  const auto& [first, piece] = *std::prev(after);
  return piece.placed + (address - first);
}

void SegmentRemap::place_unmapped(Space& space, VirtualAddress address) const {
  VirtualAddress first = size_.base(address);
  VirtualAddress last = first + (size_.bytes() - 1);
  const auto after = space.pieces.upper_bound(address);
  if (after != space.pieces.end()) last = std::min(last, after->first - 1);
  if (after != space.pieces.begin()) first = std::max(first, std::prev(after)->second.last + 1);
  const u64 segment = take_segment(space, address, true);
  space.pieces[first] = {last, size_.start(PageNumber{segment}) + size_.offset(first)};
  space.pieces_in[segment] = 1;
}

std::vector<TraceEvent> SegmentRemap::operator()(const TraceEvent& event) {
  if (event.kind == TraceEventKind::exec) *this = SegmentRemap(config_, *name_);
  if (!event.has_range()) return {event};
  if (event.kind == TraceEventKind::touched) return touch(event);
  std::vector<TraceEvent> calls;
  for (Space& space : spaces_) {
    event.kind == TraceEventKind::move ? move(space, event, calls) : apply_to_pieces(space, event, calls);
    const bool for_code = &space == &spaces_.front() && has(event.protection, PageFlags::execute);
    if (event.kind == TraceEventKind::map && (for_code || &space == &spaces_.back())) map(space, event, calls);
  }
  // The OS must still learn that the process has done something other than map.
  if (calls.empty()) {
    TraceEvent& nothing = calls.emplace_back();
    nothing.kind = TraceEventKind::advise;
    nothing.start = VirtualAddress{bit(config_.address_bits)};
    nothing.length = TraceEvent::grain.bytes();
  }
  return calls;
}

/// Each page gets its place as it would from a reference.
std::vector<TraceEvent> SegmentRemap::touch(const TraceEvent& touched) {
  std::vector<TraceEvent> calls;
  for (u64 done = 0; done < touched.length; done += config_.page_size.bytes()) {
    TraceEvent& page = calls.emplace_back(touched);
    page.start = (*this)(touched.start + done, touched.access());
    page.length = config_.page_size.bytes();
  }
  return calls;
}

void SegmentRemap::split_at(Space& space, VirtualAddress address) const {
  const auto after = space.pieces.upper_bound(address);
  if (after == space.pieces.begin()) return;
  auto& [first, piece] = *std::prev(after);
  if (first == address || piece.last < address) return;
  space.pieces[address] = {std::exchange(piece.last, address - 1), piece.placed + (address - first)};
  ++space.pieces_in[raw(size_.number(piece.placed))];
}

/// A map replaces what was there, so for that it is an unmap.
void SegmentRemap::apply_to_pieces(Space& space, const TraceEvent& event, std::vector<TraceEvent>& calls) const {
  const bool removes = event.kind == TraceEventKind::map || event.kind == TraceEventKind::unmap;
  const VirtualAddress last = event.start + (event.length - 1);
  split_at(space, event.start);
  split_at(space, last + 1);
  for (auto at = space.pieces.lower_bound(event.start); at != space.pieces.end() && at->first <= last;) {
    TraceEvent& call = calls.emplace_back(event);
    call.start = at->second.placed;
    call.length = at->second.last - at->first + 1;
    at = removes ? space.pieces.erase(at) : std::next(at);
    if (!removes) continue;
    call.kind = TraceEventKind::unmap;
    const u64 segment = raw(size_.number(call.start));
    if (--space.pieces_in[segment] > 0) continue;
    space.freed.insert(segment);
    call.start = size_.base(call.start);
    call.length = size_.bytes();
  }
}

void SegmentRemap::map(Space& space, const TraceEvent& event, std::vector<TraceEvent>& calls) const {
  for (u64 done = 0; done < event.length; done += size_.bytes()) {
    TraceEvent& call = calls.emplace_back(event);
    call.length = std::min(event.length - done, size_.bytes());
    call.offset += done;
    const VirtualAddress last = event.start + (done + call.length - 1);
    const u64 segment = take_segment(space, last, false);
    call.start = size_.start(PageNumber{segment});
    space.pieces[event.start + done] = {last, call.start};
    space.pieces_in[segment] = 1;
  }
}

/// The pieces stay in their segments, so the OS hears only of what they replace.
void SegmentRemap::move(Space& space, const TraceEvent& event, std::vector<TraceEvent>& calls) const {
  TraceEvent replaced = event;
  replaced.kind = TraceEventKind::unmap;
  replaced.start = event.destination();
  apply_to_pieces(space, replaced, calls);
  split_at(space, event.start);
  split_at(space, event.start + event.length);
  const u64 distance = event.destination() - event.start;
  for (auto& [first, piece] : take_range(space.pieces, event.start, event.start + (event.length - 1)))
    space.pieces[first + distance] = {piece.last + distance, piece.placed};
}

}  // namespace mmusim
