#include <cosim/mmu/coverage.h>

#include <map>

namespace mmusim::cosim {
namespace {

using check::Request;
using check::Rule;
using check::Stage;

u64 first_leaf(const check::Walk& walk) { return walk.leg(Stage::first).word.value_or(check::Word{}).bits; }
bool leaf_has(const check::Walk& walk, u64 bits) { return (first_leaf(walk) & bits) != 0; }

}  // namespace

MmuCoverage::MmuCoverage(const MmuShape& shape) {
  add_rules(shape);
  add_cases(shape);
  hit_ = &all_.add("hit");
  hit_that_faults_ = &all_.add("hit_that_faults");
  table_faults_in_second_stage_ = &all_.add("g_stage_refuses_a_table", shape.has_two_stages());
  for (const std::string kind : {"fence", "vvma", "gvma"}) {
    for (const char* scope : {"_all", kind == "gvma" ? "_vmid" : "_asid", "_address", "_both"})
      fences_.push_back(&all_.add(kind + scope, kind == "fence" || shape.has_two_stages()));
  }
  occasions_ = {&all_.add("update_loses_race", shape.updates_atomically),
                &all_.add("fence_during_walk", shape.takes_walk_fences && shape.can_be_raced()),
                &all_.add("reset_during_walk"),
                &all_.add("abort_during_read", shape.aborts_data || shape.aborts_fetches),
                &all_.add("requests_overlap", shape.is_pipelined),
                &all_.add("both_ports_wait", shape.has_fetch_port),
                &all_.add("reads_overlap", shape.tags_memory)};
}

void MmuCoverage::add_rules(const MmuShape& shape) {
  for (const Stage stage : {Stage::first, Stage::second}) {
    const bool is_first = stage == Stage::first;
    const check::UsageScheme usage = shape.features.usage;
    // An update does not say which stage it is for, and counts for the first.
    const bool keeps_usage = usage == check::UsageScheme::fault || (is_first && usage == check::UsageScheme::update);
    const std::map<Rule, bool> is_reachable{
        {Rule::not_canonical, is_first ? shape.sees_upper_bits() : !shape.features.is_rv32 && shape.host_levels < 5},
        {Rule::reserved_bits, !shape.features.is_rv32},
        {Rule::accessed_clear, keeps_usage},
        {Rule::dirty_clear, keeps_usage},
        {Rule::table_unreadable, shape.hears_errors},
        {Rule::table_denied, shape.pmp_entries > 0},
        {Rule::page_denied, shape.pmp_entries > 0},
        {Rule::beyond_memory, shape.has_narrow_memory()}};
    for (u8 index = 0; index < raw(Rule::descend); ++index) {
      const Rule rule{index};
      const std::string name = check::Ruling{rule, stage}.name();
      const bool applies = is_first || (shape.has_two_stages() && name != check::Ruling{rule}.name());
      rules_.at(raw(stage))
          .push_back(&all_.add(name, applies && (is_reachable.count(rule) == 0 || is_reachable.at(rule))));
    }
    for (unsigned level = 0; level < (is_first ? shape.levels : shape.host_levels); ++level)
      leaves_.at(raw(stage))
          .push_back(&all_.add((is_first ? "leaf_at_level_" : "g_stage_leaf_at_level_") + std::to_string(level)));
  }
}

void MmuCoverage::add_cases(const MmuShape& shape) {
  namespace pte = check::pte;
  using Walk = const check::Walk&;
  const auto add = [this](const char* name, bool is_reachable, decltype(Case::applies) applies) {
    cases_.push_back({&all_.add(name, is_reachable), applies});
  };
  add("permitted_by_sum", true,
      [](const Request& request, Walk walk) { return request.access.is_kernel() && leaf_has(walk, pte::user); });
  add("permitted_by_mxr", true, [](const Request& request, Walk walk) {
    return request.access.kind == AccessKind::load && request.via != check::Via::hlvx && first_leaf(walk) != 0 &&
           !leaf_has(walk, pte::readable);
  });
  add("global", true, [](const Request& /*request*/, Walk walk) { return walk.leg(Stage::first).is_global; });
  add("upper_half", !shape.features.is_rv32,
      [](const Request& request, Walk /*walk*/) { return request.access.address.value >= bit(63); });
  add("software_bits", true, [](const Request& /*request*/, Walk walk) { return leaf_has(walk, pte::for_software); });
  add("napot", shape.features.svnapot,
      [](const Request& /*request*/, Walk walk) { return leaf_has(walk, pte::napot); });
  add("memory_type", shape.features.svpbmt,
      [](const Request& /*request*/, Walk walk) { return walk.memory_type() != 0; });
  add("machine_mode", shape.data_has_machine_mode,
      [](const Request& request, Walk /*walk*/) { return !request.is_translated(); });
  add("mprv", shape.has_mprv,
      [](const Request& request, Walk /*walk*/) { return request.via == check::Via::mprv && request.is_translated(); });
  add("hlvx", shape.takes_hlvx, [](const Request& request, Walk /*walk*/) { return request.via == check::Via::hlvx; });
  add("both_stages", shape.has_two_stages(), [](const Request& /*request*/, Walk walk) {
    return walk.leg(Stage::first).word && walk.leg(Stage::second).word;
  });
}

void MmuCoverage::sample_answer(const Request& request, const check::Walk& walk, bool has_read) {
  const auto [rule, stage] = walk.ruling();
  rules_.at(raw(stage))[raw(rule)]->count();
  table_faults_in_second_stage_->count_if(stage == Stage::second && walk.purpose() != check::Walk::Purpose::page);
  hit_->count_if(!has_read && rule == Rule::permitted);
  hit_that_faults_->count_if(!has_read && check::is_denial_by_leaf(rule));
  if (!walk.translates()) return;
  for (const Stage each : {Stage::first, Stage::second}) {
    if (walk.leg(each).word) leaves_.at(raw(each)).at(walk.leg(each).level)->count();
  }
  for (const auto& [bin, applies] : cases_) bin->count_if(applies(request, walk));
}

void MmuCoverage::sample_update(u64 bits_set) {
  rules_[0][raw(Rule::accessed_clear)]->count_if((bits_set & check::pte::accessed) != 0);
  rules_[0][raw(Rule::dirty_clear)]->count_if((bits_set & check::pte::dirty) != 0);
}

void MmuCoverage::sample_fence(const check::Fence& fence) {
  fences_.at(4 * raw(fence.kind) + (fence.address ? 2 : 0) + (fence.id ? 1 : 0))->count();
}

}  // namespace mmusim::cosim
