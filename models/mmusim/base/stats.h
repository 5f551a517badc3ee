// What a machine tells the outside: named counters, and events. Parts take references to them at construction.
#pragma once

#include <mmusim/base/events.h>

#include <algorithm>
#include <functional>
#include <list>
#include <map>
#include <string>
#include <vector>

namespace mmusim {

using Counts = std::map<std::string, u64>;

class Stats {
 public:
  /// Whatever the counters gain during its life is taken back at its end.
  class Pause {
   public:
    explicit Pause(Stats& stats) : stats_(stats) {
      stats.for_each_counter([this](u64& count) {
        if (count != 0) nonzero_.emplace_back(&count, count);
      });
    }
    Pause(const Pause&) = delete;
    Pause& operator=(const Pause&) = delete;
    ~Pause() {
      stats_.reset();
      for (const auto& [counter, count] : nonzero_) *counter = count;
    }

   private:
    Stats& stats_;
    std::vector<std::pair<u64*, u64>> nonzero_;
  };

  /// A count of events, which starts again when warm-up ends. The reference lives as long as this object.
  u64& counter(const std::string& name) { return counters_[name]; }
  /// A level or a peak, which warm-up leaves alone.
  u64& gauge(const std::string& name) { return gauges_[name]; }

  /// So many counters, which `name_of(index)` names. Each is left out of snapshots until it has counted.
  u64* counters(std::size_t count, std::function<std::string(std::size_t)> name_of) {
    return tables_.emplace_back(Table{std::vector<u64>(count), std::move(name_of)}).counts.data();
  }

  /// For a second set of parts, whose names then start with `prefix`. Their events are not heard here.
  Stats& add_section(std::string prefix) {
    sections_.emplace_back().prefix_ = std::move(prefix);
    return sections_.back();
  }

  EventHub& events() { return events_; }

  void reset() {
    keep_names();
    for_each_counter([](u64& count) { count = 0; });
  }

  Counts snapshot() const {
    Counts all = counters_;
    all.insert(gauges_.begin(), gauges_.end());
    for_each_in_tables([&](const std::string& name, u64 count) { all[name] += count; });
    for (const Stats& section : sections_) {
      for (const auto& [name, count] : section.snapshot()) all[section.prefix_ + name] = count;
    }
    return all;
  }

 private:
  struct Table {
    std::vector<u64> counts;
    std::function<std::string(std::size_t)> name_of;
  };

  /// Those that are not zero.
  template <class Visit>
  void for_each_in_tables(const Visit& visit) const {
    for (const Table& table : tables_) {
      for (std::size_t index = 0; index < table.counts.size(); ++index) {
        if (table.counts[index] != 0) visit(table.name_of(index), table.counts[index]);
      }
    }
  }

  void keep_names() {
    for_each_in_tables([this](const std::string& name, u64 /*count*/) { counter(name); });
    for (Stats& section : sections_) section.keep_names();
  }

  template <class Visit>
  void for_each_counter(const Visit& visit) {
    for (auto& [name, count] : counters_) visit(count);
    for (Table& table : tables_) std::for_each(table.counts.begin(), table.counts.end(), visit);
    for (Stats& section : sections_) section.for_each_counter(visit);
  }

  Counts counters_;
  Counts gauges_;
  std::list<Table> tables_;
  EventHub events_;
  std::string prefix_;
  std::list<Stats> sections_;
};

}  // namespace mmusim
