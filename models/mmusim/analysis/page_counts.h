// A count for each page of each process, at a few bytes a page.
#pragma once

#include <mmusim/analysis/page_index.h>

#include <array>
#include <functional>
#include <map>

namespace mmusim::detail {

/// Pages come in runs, so only groups of neighbours are looked up.
class PageCounts {
 public:
  void add_one(ProcessId process, PageNumber page) {
    const u64 group = raw(page) / group_pages;
    Recent& recent = recent_[group % recent_.size()];
    if (rarely(recent.group != group || recent.process != process)) recent = find(process, group);
    const u64 place = u64{recent.number} * group_pages + raw(page) % group_pages;
    if (rarely(++low_halves_[place] == 0)) carry(place);
  }

  /// Visits the pages whose count is not zero, in order of process and then of number.
  void for_each(const std::function<void(ProcessId, PageNumber, u64 count)>& visit) const;

 private:
  static constexpr u64 group_pages = 64;

  struct Recent {
    u64 group = ~u64{0};
    ProcessId process{};
    u32 number = 0;
  };

  Recent find(ProcessId process, u64 group);
  void carry(u64 place);

  std::array<Recent, 2048> recent_{};
  PageIndex groups_;
  std::vector<u16> low_halves_;
  std::map<u64, u64> high_halves_;
};

}  // namespace mmusim::detail
