// A set of virtual pages, at a bit each.
#pragma once

#include <mmusim/base/types.h>

#include <bitset>
#include <unordered_map>

namespace mmusim {

class PageSet {
 public:
  bool has(PageNumber page) const {
    const auto group = groups_.find(raw(page) / group_pages);
    return group != groups_.end() && group->second[raw(page) % group_pages];
  }

  /// False if it was there already.
  bool add(PageNumber page) {
    auto member = groups_[raw(page) / group_pages][raw(page) % group_pages];
    if (member) return false;
    member = true;
    return true;
  }

  void clear() {
    if (!groups_.empty()) groups_ = decltype(groups_)();
  }

 private:
  static constexpr u64 group_pages = 1024;

  std::unordered_map<u64, std::bitset<group_pages>> groups_;
};

}  // namespace mmusim
