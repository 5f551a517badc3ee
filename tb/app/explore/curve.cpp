#include <explore/curve.h>

#include <mmusim/analysis/replay.h>
#include <mmusim/analysis/stack_distance.h>
#include <mmusim/base/error.h>
#include <mmusim/base/units.h>

#include <fmt/format.h>

#include <cmath>
#include <set>

namespace mmusim::explore {
namespace {

constexpr u64 largest_machine_tlb = 4096;

/// The sizes at which a set-associative shape is measured.
std::vector<u64> sizes_with_ways(const CurveRequest& request, u64 ways) {
  std::vector<u64> sizes;
  for (u64 size = ways; request.sizes.empty() && size <= std::max(largest_machine_tlb, ways); size *= 2)
    sizes.push_back(size);
  for (const u64 size : request.sizes) {
    if (size % ways == 0) {
      sizes.push_back(size);
    } else if (size > ways || size == request.sizes.back()) {
      throw InputError(
          fmt::format("--ways: {} ways do not divide {} entries. Choose --sizes that they divide.", ways, size));
    }
  }
  return sizes;
}

/// One page size and stream.
class Pass {
 public:
  Pass(const CurveRequest& request, PageSize page_size, ReferenceStream stream)
      : request_(request), page_size_(page_size), stream_(stream), pages_(page_size, PageHolder::tlb, stream) {
    std::map<u64, u64> ways_by_sets;
    for (const u64 ways : request.ways) {
      if (ways == 0) continue;
      for (const u64 size : sizes_with_ways(request, ways))
        ways_by_sets[size / ways] = std::max(ways_by_sets[size / ways], ways);
    }
    for (const auto& [sets, ways] : ways_by_sets) by_sets_.try_emplace(sets, sets, static_cast<unsigned>(ways));
  }

  void add(ProcessId process, Span<const Reference> references, bool counted) {
    const Span<const PageUse> uses = pages_.uses(process, references);
    stack_.add(uses);
    for (auto& [sets, distances] : by_sets_) distances.add(uses, pages_.index());
    for (const PageUse use : request_.with_opt ? uses : Span<const PageUse>()) {
      if (kept_.empty() || kept_.back().page() != use.page()) kept_.push_back(use);
    }
    if (counted) return;
    kept_warmup_ = kept_.size();
    stack_.restart_counts();
    for (auto& [sets, distances] : by_sets_) distances.restart_counts();
  }

  void follow(ProcessId process, const TraceEvent& event) {
    for (const PageUse release : pages_.follow(process, event)) {
      stack_.remove(release.released_page());
      for (auto& [sets, distances] : by_sets_) distances.remove(release.released_page());
      if (request_.with_opt) kept_.push_back(release);
    }
  }

  void describe(u64 instructions, Json& result) {
    instructions_ = instructions;
    misses_ = stack_.misses_by_size();
    if (request_.with_opt) future_ = future_of(kept_);
    for (const u64 ways : request_.ways) {
      Json series = identity();
      series.update({{"ways", ways == 0 ? Json("full") : Json(ways)},
                     {"lookups", stack_.uses()},
                     {"pages", pages_.index().pages()}});
      const std::vector<u64> sizes = ways == 0 ? full_sizes() : sizes_with_ways(request_, ways);
      for (const u64 size : sizes) result["points"].push_back(point(size, ways, result["series"].size()));
      if (ways == 0) series["knees"] = find_knees(misses_);
      if (request_.target_hit_rate || request_.target_mpki)
        series["smallest_meeting_target"] = smallest_meeting_target(ways, sizes);
      result["series"].push_back(std::move(series));
    }
  }

 private:
  Json identity() const { return {{"page_size", page_size_.bytes()}, {"stream", stream_names.at(raw(stream_))}}; }

  std::vector<u64> full_sizes() const {
    std::vector<u64> sizes = request_.sizes;
    const u64 pages = pages_.index().pages();
    for (u64 size = 1; request_.sizes.empty() && (size <= largest_machine_tlb || size / 2 < pages);) {
      sizes.push_back(size);
      size = size < std::min(pages, largest_machine_tlb) ? size + 1 : bit(floor_log2(size) + 1);
    }
    return sizes;
  }

  u64 misses(u64 size, u64 ways) const {
    return ways == 0 ? misses_[std::min(size, misses_.size() - 1)]
                     : by_sets_.at(size / ways).misses(static_cast<unsigned>(ways));
  }

  Json point(u64 size, u64 ways, std::size_t series) {
    const u64 total = misses(size, ways);
    Json point{{"entries", size},
               {"ways", ways == 0 ? size : ways},
               {"misses", total},
               {"compulsory", stack_.first_uses()},
               {"capacity", misses(size, 0) - stack_.first_uses()},
               {"conflict", static_cast<std::int64_t>(total - misses(size, 0))},
               {"miss_rate", ratio(total, stack_.uses())},
               {"mpki", 1000 * ratio(total, instructions_)},
               {"series", series}};
    point.update(identity());
    if (future_ && (!request_.sizes.empty() || ways != 0 || is_power_of_two(size)))
      point["opt_misses"] = opt_misses(size);
    return point;
  }

  u64 opt_misses(u64 size) {
    if (size >= pages_.index().size()) return stack_.first_uses();
    if (opt_misses_.count(size) == 0) {
      PolicyConfig config;
      config.name = "opt";
      config.future = future_;
      Replay replay(config, size, pages_.index());
      replay.run(Span<const PageUse>(kept_).first(kept_warmup_));
      replay.restart_counts();
      replay.run(Span<const PageUse>(kept_).from(kept_warmup_));
      opt_misses_[size] = replay.counts().faults;
    }
    return opt_misses_[size];
  }

  /// Null if none does. A fully associative answer is exact, whichever sizes were listed.
  Json smallest_meeting_target(u64 ways, const std::vector<u64>& sizes) const {
    const auto meets = [&](u64 size) {
      const u64 total = misses(size, ways);
      return ratio(stack_.uses() - total, stack_.uses()) >= request_.target_hit_rate.value_or(0) &&
             (!request_.target_mpki || ratio(1000 * total, instructions_) <= *request_.target_mpki);
    };
    for (u64 size = 1; ways == 0 && size < misses_.size(); ++size) {
      if (meets(size)) return size;
    }
    const auto found = std::find_if(sizes.begin(), sizes.end(), meets);
    return found == sizes.end() ? Json() : Json(*found);
  }

  const CurveRequest& request_;
  PageSize page_size_;
  ReferenceStream stream_;
  PageStream pages_;
  StackDistances stack_;
  std::map<u64, SetDistances> by_sets_;
  std::vector<u64> misses_;
  u64 instructions_ = 0;

  std::vector<PageUse> kept_;  ///< For OPT, without immediate repeats.
  std::size_t kept_warmup_ = 0;
  std::shared_ptr<const NextUses> future_;
  std::map<u64, u64> opt_misses_;
};

}  // namespace

Json compute_curve(TraceSource& source, const CurveRequest& request) {
  std::vector<Pass> passes;
  for (const PageSize page_size : request.page_sizes) {
    for (const ReferenceStream stream : request.streams) passes.emplace_back(request, page_size, stream);
  }
  const WindowTotals totals = read_window(
      source, request.window,
      [&](ProcessId process, Span<const Reference> references, bool counted) {
        for (Pass& pass : passes) pass.add(process, references, counted);
      },
      [&](ProcessId process, const TraceEvent& event) {
        for (Pass& pass : passes) pass.follow(process, event);
      });
  Json result{{"schema", "mmusim.curve/1"},
              {"trace", request.name},
              {"references", totals.references},
              {"instructions", totals.instructions}};
  result["format"] = source.status().format;
  result["other_lines"] = source.status().other_lines;
  result["partial"] = !source.status().losses.empty();
  result["warnings"] = source.status().all_warnings();
  if (totals.references == 0)
    result["warnings"].push_back("no reference was counted: the trace is empty, or the warm-up used it up");
  if (request.target_hit_rate) result["target"]["hit_rate"] = *request.target_hit_rate;
  if (request.target_mpki) result["target"]["mpki"] = *request.target_mpki;
  result["series"] = Json::array();
  for (Pass& pass : passes) pass.describe(totals.instructions, result);
  return result;
}

/// A knee is where the curve, on logarithmic axes, bends most: the last doubling of size gained at least twice as
/// much as the next will. Of neighbouring sizes that bend alike, it is the smallest.
std::vector<u64> find_knees(const std::vector<u64>& misses) {
  const auto at = [&](u64 size) { return static_cast<double>(misses[std::min(size, misses.size() - 1)] + 1); };
  const auto bend = [&](u64 size) { return at(size / 2) * at(2 * size) / (at(size) * at(size)); };
  std::vector<u64> knees;
  for (u64 size = 2; size < misses.size(); ++size) {
    if (bend(size) < 2 || (!knees.empty() && size < 2 * knees.back())) continue;
    u64 end = size;
    double sharpest = 0;
    for (; end < misses.size() && bend(end) >= 2; ++end) sharpest = std::max(sharpest, bend(end));
    while (bend(size) < 0.9 * sharpest) ++size;
    knees.push_back(std::exchange(size, end));
  }
  return knees;
}

}  // namespace mmusim::explore
