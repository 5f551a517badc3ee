#include <mmusim/analysis/page_stream.h>

namespace mmusim {

namespace {

/// A bit for each AccessKind.
constexpr unsigned kinds_outside(ReferenceStream stream) {
  constexpr unsigned fetch = 1U << raw(AccessKind::fetch);
  if (stream == ReferenceStream::both) return 0;
  return stream == ReferenceStream::data ? fetch : ~fetch;
}

}  // namespace

Span<const PageUse> PageStream::uses(ProcessId process, Span<const Reference> references) {
  return index().outgrows_host_cache() ? number<true>(process, references) : number<false>(process, references);
}

template <bool Prefetches>
Span<const PageUse> PageStream::number(ProcessId process, Span<const Reference> references) {
  constexpr std::ptrdiff_t lead = 24;
  const PageSize page_size = page_size_;
  const unsigned unwanted = kinds_outside(stream_);
  std::size_t needed = references.size();
  if (uses_.size() < needed) uses_.resize(needed);
  std::size_t count = 0;
  for (const Reference& reference : references) {
    if (Prefetches && references.end() - &reference > lead)
      index().prefetch(process, page_size.number((&reference)[lead].address));
    if ((unwanted >> raw(reference.kind) & 1) != 0) continue;
    const bool is_store = reference.kind == AccessKind::store;
    u64 page = raw(page_size.number(reference.address));
    uses_[count++] = {lives_.number(process, PageNumber{page}), is_store};
    while (page != raw(page_size.number(reference.last_byte()))) {
      if (uses_.size() < ++needed) uses_.resize(2 * needed);
      uses_[count++] = {lives_.number(process, PageNumber{++page}), is_store};
    }
  }
  return {uses_.data(), count};
}

namespace {

/// How many of the batch's references, from `first` on, lie within `left` more of the window's unit. It lowers `left`.
std::size_t take_from_window(const Batch& batch, std::size_t first, const InstructionRule& rule,
                             const CountedWindow& window, u64& left) {
  std::size_t end = first;
  if (!window.counts_instructions) {
    end += std::min<u64>(left, batch.references.size() - first);
    left -= end - first;
    return end - first;
  }
  for (; end < batch.references.size(); ++end) {
    const u64 instructions =
        rule.instructions(1, batch.references[end].kind == AccessKind::fetch ? 1 : 0) + bubbles_in(batch, end, 1);
    if (instructions > 0 && left == 0) break;
    left -= std::min(left, instructions);
  }
  return end - first;
}

}  // namespace

WindowTotals read_window(TraceSource& source, const CountedWindow& window,
                         const std::function<void(ProcessId, Span<const Reference>, bool)>& visit,
                         const std::function<void(ProcessId, const TraceEvent&)>& follow) {
  WindowTotals totals;
  InstructionRule rule;
  u64 warmup = window.warmup;
  u64 limit = window.limit.value_or(~u64{0});
  bool is_warm = warmup == 0;
  bool is_done = limit == 0;
  for (Batch batch; !is_done && source.read(batch);) {
    for (const TraceEvent& event : follow ? Span<const TraceEvent>(batch.events) : Span<const TraceEvent>())
      follow(batch.process, event);
    rule.observe(batch);
    const Span<const Reference> all(batch.references);
    const Span<const Reference> warming = all.first(is_warm ? 0 : take_from_window(batch, 0, rule, window, warmup));
    is_warm = is_warm || warming.size() < all.size();
    const Span<const Reference> counted =
        all.from(warming.size()).first(take_from_window(batch, warming.size(), rule, window, limit));
    is_done = limit == 0 && (!window.counts_instructions || warming.size() + counted.size() < all.size());
    if (!warming.empty()) visit(batch.process, warming, false);
    if (counted.empty()) continue;
    visit(batch.process, counted, true);
    const auto is_fetch = [](const Reference& reference) { return reference.kind == AccessKind::fetch; };
    totals.references += counted.size();
    totals.instructions += rule.instructions(counted.size(), std::count_if(counted.begin(), counted.end(), is_fetch));
    totals.instructions += bubbles_in(batch, warming.size(), counted.size());
  }
  return totals;
}

}  // namespace mmusim
