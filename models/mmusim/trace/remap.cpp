#include <mmusim/base/error.h>
#include <mmusim/trace/remap.h>

#include <fmt/format.h>

#include <algorithm>

namespace mmusim {
namespace {

/// A machine this wide takes any trace. On a narrower one, moving regions in changes what is modelled, so we ask.
constexpr unsigned roomy_bits = 48;

PageSize chunk_size_for(const RemapConfig& config) {
  const unsigned shift = std::clamp(config.address_bits, 16U, 46U) - 16;
  return PageSize::from_shift(std::max(shift, config.page_size.shift()));
}

u64 fixed_limit(const RemapConfig& config) {
  if (config.fold) return 0;
  const bool needs_spare = config.sign_extended || config.kernel_bytes > 0 || config.address_bits >= roomy_bits;
  return bit(config.address_bits - (needs_spare ? 1 : 0));
}

}  // namespace

void refuse_wide_address(const std::string& trace_name, VirtualAddress address, unsigned bits) {
  throw InputError(fmt::format(
      "{}: address {:#x} does not fit this machine's {}-bit addresses. Pass --set paging.fold=true to fold the "
      "trace's regions in, keeping page locality, or choose a wider paging.format.",
      trace_name, address.value, bits));
}

AddressRemap::AddressRemap(const RemapConfig& config, std::string trace_name)
    : config_(config),
      name_(std::move(trace_name)),
      chunk_size_(chunk_size_for(config)),
      fixed_below_(fixed_limit(config)),
      places_((bit(config.address_bits) - config.kernel_bytes) >> chunk_size_.shift()),
      next_spare_(places_),
      recent_(256) {}

VirtualAddress AddressRemap::moved(VirtualAddress address) {
  const u64 chunk = raw(chunk_size_.number(address));
  Placed& recent = recent_[chunk % recent_.size()];
  if (recent.chunk != chunk) {
    auto found = placed_.find(chunk);
    if (found == placed_.end()) {
      const u64 place = choose_place(address);
      const u64 start = place << chunk_size_.shift();
      taken_.insert(place);
      found = placed_.emplace(chunk, config_.sign_extended ? sign_extend(start, config_.address_bits) : start).first;
    }
    recent = {chunk, found->second};
  }
  return recent.start + chunk_size_.offset(address);
}

u64 AddressRemap::choose_place(VirtualAddress address) {
  const unsigned bits = config_.address_bits;
  if (config_.fold) {
    if (taken_.size() < places_) return taken_.size();
  } else {
    const u64 low = address.value & low_bits(bits);
    const bool fits = address.value == low || (config_.sign_extended && address.value == sign_extend(low, bits));
    if (!fits && bits < roomy_bits) refuse_wide_address(name_, address, bits);
    const u64 own = low >> chunk_size_.shift();
    if (fits && own < places_ && taken_.count(own) == 0) return own;
    while (next_spare_ > fixed_below_ >> chunk_size_.shift()) {
      if (taken_.count(--next_spare_) == 0) return next_spare_;
    }
  }
  throw InputError(fmt::format("{}: the trace's regions need more room than {}-bit addresses have. {}", name_, bits,
                               config_.advice()));
}

std::vector<TraceEvent> AddressRemap::operator()(const TraceEvent& event) {
  if (!event.has_range()) return {event};
  const bool moves = event.kind == TraceEventKind::move;
  const bool takes_room = moves || event.kind == TraceEventKind::map || event.kind == TraceEventKind::touched ||
                          event.kind == TraceEventKind::leaf;
  std::vector<TraceEvent> pieces;
  for (u64 done = 0; done < event.length;) {
    const VirtualAddress address = event.start + done;
    if (address.value >= fixed_below_ && !takes_room) {
      // Nothing can be mapped in a chunk that has no place yet.
      const auto next = placed_.lower_bound(raw(chunk_size_.number(address)));
      if (next == placed_.end()) break;
      if (const VirtualAddress start = chunk_size_.start(PageNumber{next->first}); start > address) {
        done = start - event.start;
        continue;
      }
    }
    TraceEvent piece = event;
    piece.start = (*this)(address);
    piece.length = std::min(event.length - done, unbroken_from(address));
    piece.offset += done;
    if (moves) {
      piece.length = std::min(piece.length, unbroken_from(piece.destination()));
      piece.offset = (*this)(piece.destination()).value;
    }
    done += piece.length;
    TraceEvent* const last = pieces.empty() ? nullptr : &pieces.back();
    if (last != nullptr && last->start + last->length == piece.start && last->offset + last->length == piece.offset) {
      last->length += piece.length;
    } else {
      pieces.push_back(std::move(piece));
    }
  }
  return pieces;
}

}  // namespace mmusim
