#include <explore/pages.h>

#include <mmusim/analysis/opt_digest.h>
#include <mmusim/analysis/replay.h>
#include <mmusim/base/error.h>

#include <algorithm>

namespace mmusim::explore {
namespace {

/// One policy in one number of frames.
class Contender {
 public:
  Contender(const PagesRequest& request, const PolicyConfig& config, u64 frames, const PageIndex& index)
      : request_(request),
        policy_(find_policy(config.name)),
        frames_(frames),
        index_(index),
        replay_(config, frames, index) {}

  void run(Span<const PageUse> uses, bool counted) {
    if (!request_.steps || !counted) return replay_.run(uses);
    for (const PageUse& use : uses) use.is_release() ? replay_.run({&use, 1}) : step(use);
  }

  void tick() {
    if (!policy_.ticks) return;
    replay_.tick();
    if (!steps_.empty()) steps_.back()["tick"] = true;
  }

  void end_warmup() { replay_.restart_counts(); }

  void end_interval(u64 start) {
    constexpr std::size_t kept = 5;
    const u64 faults = replay_.counts().faults - std::exchange(faults_before_, replay_.counts().faults);
    worst_.insert(std::find_if(worst_.begin(), worst_.end(), [&](const auto& worse) { return worse.second < faults; }),
                  {start, faults});
    if (worst_.size() > kept) worst_.pop_back();
  }

  Json result() const {
    const ReplayCounts& counts = replay_.counts();
    Json result{{"policy", policy_.name},
                {"frames", frames_},
                {"faults", counts.faults},
                {"cold", counts.cold},
                {"capacity", counts.faults - counts.cold},
                {"writebacks", counts.writebacks},
                {"reclaims", counts.reclaims},
                {"ideal_history", policy_.sees_every_use()},
                {"worst_intervals", Json::array()}};
    for (const auto& [start, faults] : worst_)
      result["worst_intervals"].push_back({{"start", start}, {"faults", faults}});
    if (request_.steps) result["steps"] = steps_;
    return result;
  }

 private:
  /// Null for a frame that is free.
  Json name_of(std::optional<u32> page) const {
    if (!page) return {};
    const PageNumber number = index_.keys()[*page].page;
    const auto named = request_.page_names.find(number);
    return named != request_.page_names.end() ? Json(named->second) : Json(raw(number));
  }

  void step(const PageUse& use) {
    if (steps_.size() == 10'000)
      throw InputError("--steps: the limit is 10,000. Choose some with --warmup and --limit.");
    const std::vector<Replay::Frame> before = replay_.frame_table();
    const u64 faults = replay_.counts().faults;
    replay_.run({&use, 1});
    Json step{{"page", name_of(use.page())}, {"store", use.is_store()}, {"fault", replay_.counts().faults > faults}};
    const std::vector<Replay::Frame> after = replay_.frame_table();
    for (std::size_t slot = 0; slot < after.size(); ++slot) {
      const Replay::Frame& frame = after[slot];
      step["frames"].push_back(
          {{"page", name_of(frame.page)}, {"used", frame.used}, {"dirty", frame.dirty}, {"inactive", frame.inactive}});
      if (slot < before.size() && before[slot].page && before[slot].page != frame.page)
        step["victim"] = name_of(before[slot].page);
    }
    // Until the frames are full, the next to be filled is the next in order.
    if (const auto hand = replay_.hand()) step["hand"] = after.size() < frames_ ? after.size() : raw(*hand);
    steps_.push_back(std::move(step));
  }

  const PagesRequest& request_;
  const PolicyKind& policy_;
  u64 frames_;
  const PageIndex& index_;
  Replay replay_;
  u64 faults_before_ = 0;
  std::vector<std::pair<u64, u64>> worst_;  ///< Starts and faults.
  Json steps_ = Json::array();
};

class PagesPass {
 public:
  explicit PagesPass(const PagesRequest& request)
      : request_(request), pages_(request.page_size, PageHolder::frames), digest_(request.frames.front()) {
    needs_opt_ = request.against_opt;
    for (const std::string& name : request.policies) {
      const PolicyKind& kind = find_policy(name);
      ticks_ = ticks_ || kind.ticks;
      needs_opt_ = needs_opt_ || kind.input == PolicyInput::future;
      PolicyConfig config = request.parameters;
      config.name = kind.name;
      if (kind.input == PolicyInput::future) continue;
      for (const u64 frames : request.frames) contenders_.emplace_back(request, config, frames, pages_.index());
    }
  }

  void add(ProcessId process, Span<const Reference> references, bool counted) {
    if (counted && counted_ == 0) end_warmup();
    while (!references.empty()) {
      u64 length = ticks_ ? request_.tick - seen_ % request_.tick : ~u64{0};
      if (counted) length = std::min(length, request_.interval - counted_ % request_.interval);
      const Span<const Reference> part = references.first(length);
      references = references.from(part.size());
      run(pages_.uses(process, part), counted);
      seen_ += part.size();
      counted_ += counted ? part.size() : 0;
      if (counted && counted_ % request_.interval == 0) end_interval();
      if (ticks_ && seen_ % request_.tick == 0) tick();
    }
  }

  void follow(ProcessId process, const TraceEvent& event) {
    const Span<const PageUse> steps = pages_.follow(process, event);
    if (steps.empty()) return;
    if (!steps[0].is_release()) return run(steps, false);
    for (Contender& contender : contenders_) contender.run(steps, false);
    if (needs_opt_) digest_.add_releases(steps);
  }

  /// By policy, and then by frames.
  std::map<std::string, std::vector<Json>> finish() {
    if (counted_ == 0) end_warmup();
    if (counted_ % request_.interval != 0) end_interval();
    std::map<std::string, std::vector<Json>> results;
    for (const Contender& contender : contenders_) {
      Json result = contender.result();
      const std::string policy = result["policy"];
      results[policy].push_back(std::move(result));
    }
    if (needs_opt_) results["opt"] = replay_opt();
    return results;
  }

  u64 lookups() const { return lookups_; }
  u64 pages() const { return pages_.index().pages(); }

 private:
  void run(Span<const PageUse> uses, bool counted) {
    lookups_ += counted ? uses.size() : 0;
    for (Contender& contender : contenders_) contender.run(uses, counted);
    if (!needs_opt_) return;
    if (!request_.steps) return digest_.add(uses, pages_.index().size());
    for (const PageUse& use : uses) {
      digest_.add({&use, 1}, pages_.index().size());
      digest_.cut();
    }
  }

  void tick() {
    for (Contender& contender : contenders_) contender.tick();
  }

  void end_warmup() {
    for (Contender& contender : contenders_) contender.end_warmup();
    cuts_ = {digest_.cut()};
  }

  void end_interval() {
    for (Contender& contender : contenders_)
      contender.end_interval((counted_ - 1) / request_.interval * request_.interval);
    if (needs_opt_) cuts_.push_back(digest_.cut());
  }

  std::vector<Json> replay_opt() const {
    PolicyConfig config;
    config.name = "opt";
    config.future = future_of(digest_.uses());
    std::vector<Json> results;
    for (const u64 frames : request_.frames) {
      Contender opt(request_, config, frames, pages_.index());
      opt.run(digest_.uses().first(cuts_[0]), false);
      opt.end_warmup();
      for (std::size_t cut = 1; cut < cuts_.size(); ++cut) {
        opt.run(digest_.uses().first(cuts_[cut]).from(cuts_[cut - 1]), true);
        opt.end_interval((cut - 1) * request_.interval);
      }
      results.push_back(opt.result());
    }
    return results;
  }

  const PagesRequest& request_;
  PageStream pages_;
  std::deque<Contender> contenders_;
  bool ticks_ = false;
  bool needs_opt_;
  OptDigest digest_;
  std::vector<std::size_t> cuts_;  ///< Where the warm-up, and then each interval, ends in the digest.
  u64 seen_ = 0;
  u64 counted_ = 0;
  u64 lookups_ = 0;
};

}  // namespace

Json replay_pages(TraceSource& source, const PagesRequest& request) {
  if (request.policies.size() * request.frames.size() > 10'000)
    throw InputError("--frames: the limit is 10,000 replays at once. List fewer.");
  if (request.steps && request.frames.back() > 64) throw InputError("--steps: the limit is 64 frames.");
  PagesPass pass(request);
  const WindowTotals totals = read_window(
      source, request.window,
      [&](auto process, auto references, bool counted) { pass.add(process, references, counted); },
      [&](ProcessId process, const TraceEvent& event) { pass.follow(process, event); });
  const auto by_policy = pass.finish();
  Json document{
      {"schema", "mmusim.pages/1"}, {"trace", request.name},        {"references", totals.references},
      {"lookups", pass.lookups()},  {"pages", pass.pages()},        {"page_size", request.page_size.bytes()},
      {"tick", request.tick},       {"interval", request.interval}, {"seed", request.parameters.seed},
      {"results", Json::array()},   {"anomalies", Json::array()},   {"warnings", source.status().all_warnings()}};
  document["format"] = source.status().format;
  document["partial"] = !source.status().losses.empty();
  document["other_lines"] = source.status().other_lines;
  if (totals.references == 0 && request.window.warmup > 0)
    document["warnings"].push_back("the warm-up used up the whole trace, so nothing was counted. Lower --warmup");
  for (const std::string& name : request.policies) {
    const std::vector<Json>& results = by_policy.at(find_policy(name).name);
    for (std::size_t index = 0; index < results.size(); ++index) {
      Json result = results[index];
      const u64 faults = result["faults"];
      result["hit_rate"] = ratio(pass.lookups() - faults, pass.lookups());
      if (by_policy.count("opt") != 0) {
        const u64 optimum = result["opt_faults"] = by_policy.at("opt")[index]["faults"];
        result["percent_over_opt"] = optimum == 0 ? Json() : Json(100 * (ratio(faults, optimum) - 1));
      }
      if (index > 0 && faults > results[index - 1]["faults"]) {
        document["anomalies"].push_back({{"policy", result["policy"]},
                                         {"frames", {request.frames[index - 1], request.frames[index]}},
                                         {"faults", {results[index - 1]["faults"], faults}}});
      }
      document["results"].push_back(std::move(result));
    }
  }
  return document;
}

}  // namespace mmusim::explore
