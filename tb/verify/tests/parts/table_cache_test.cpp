// A level of a walk cache, against a list.
#include <mmusim/base/random.h>
#include <mmusim/paging/table_cache.h>

#include <gtest/gtest.h>

#include <algorithm>
#include <list>

namespace mmusim::test {
namespace {

TEST(TableCache, KeepsTheMostRecentTablesOfEachAsid) {
  const PageSize span = PageSize::from_shift(21);
  for (const unsigned entries : {0, 1, 3, 32}) {
    detail::TableCache cache(entries, span, 0);
    std::list<std::pair<u64, Asid>> recent;
    Random random(entries);
    for (int step = 0; step < 5000; ++step) {
      const std::pair key{random.below(entries + 2) * 16, static_cast<Asid>(random.below(2))};
      const VirtualAddress address = span.start(PageNumber{key.first});
      const bool is_held = std::find(recent.begin(), recent.end(), key) != recent.end();
      recent.remove(key);
      if (random.chance(0.1)) {
        cache.invalidate({address, key.second});
        continue;
      }
      const detail::TableCache::Table* const found = cache.find(address, key.second);
      ASSERT_EQ(found != nullptr, is_held) << entries << " entries, step " << step;
      if (found == nullptr) cache.add(address, {PhysicalAddress{key.first}, key.second});
      ASSERT_TRUE(found == nullptr || found->address.value == key.first);
      recent.push_front(key);
      if (recent.size() > entries) recent.pop_back();
    }
  }
}

}  // namespace
}  // namespace mmusim::test
