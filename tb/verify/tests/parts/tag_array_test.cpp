// A cache's tags, against a list for each set.
#include <mmusim/base/random.h>
#include <mmusim/hw/cache/tag_array.h>

#include <gtest/gtest.h>

#include <algorithm>
#include <list>

namespace mmusim::test {
namespace {

/// Each line with whether it is dirty, from the most recent.
class ListedSet {
 public:
  explicit ListedSet(unsigned ways) : ways_(ways) {}

  TagArray::State state_of(u64 line) {
    const auto found = find(line);
    if (found == lines_.end()) return TagArray::State::absent;
    return found->second ? TagArray::State::dirty : TagArray::State::clean;
  }

  void drop(u64 line) {
    if (find(line) != lines_.end()) lines_.erase(find(line));
  }

  void clean(u64 line) {
    if (find(line) != lines_.end()) find(line)->second = false;
  }

  /// Returns the dirty line that it pushes out.
  std::optional<u64> touch(u64 line, bool write) {
    const bool is_dirty = write || state_of(line) == TagArray::State::dirty;
    drop(line);
    lines_.emplace_front(line, is_dirty);
    if (lines_.size() <= ways_) return std::nullopt;
    const auto [oldest, was_dirty] = lines_.back();
    lines_.pop_back();
    return was_dirty ? std::optional(oldest) : std::nullopt;
  }

 private:
  using Lines = std::list<std::pair<u64, bool>>;

  Lines::iterator find(u64 line) {
    return std::find_if(lines_.begin(), lines_.end(), [&](const auto& held) { return held.first == line; });
  }

  unsigned ways_;
  Lines lines_;
};

/// Lines come in pairs that differ only in the bit `far`.
void compare_tags_with_lists(unsigned ways, unsigned far) {
  constexpr u64 sets = 2;
  TagArray tags({sets * ways * 64, ways, {}}, PageSize::from_bytes(64));
  std::vector<ListedSet> lists(sets, ListedSet(ways));
  Random random(ways);
  for (int step = 0; step < 10'000; ++step) {
    const u64 line = random.below(sets * ways) + (random.below(2) << far);
    ListedSet& list = lists[line % sets];
    const TagArray::State before = list.state_of(line);
    const u64 choice = random.below(10);
    ASSERT_EQ(tags.state_of(line), before) << step;
    if (choice == 0) {
      tags.drop(line);
      list.drop(line);
    } else if (choice == 1) {
      tags.clean(line);
      list.clean(line);
    } else if (const bool write = choice < 5; !tags.is_latest(line, write)) {
      const bool writes_back = tags.touch<true>(line, write) == TagArray::Outcome::miss_with_write_back;
      ASSERT_EQ(writes_back ? std::optional(tags.pushed_out()) : std::nullopt, list.touch(line, write)) << step;
    } else {
      list.touch(line, write);
    }
  }
}

TEST(TagArray, KeepsTheOrderOfUseAtAnyNumberOfWays) {
  for (const unsigned ways : {1, 2, 12, 16, 17, 40, 256}) {
    SCOPED_TRACE(ways);
    compare_tags_with_lists(ways, 20);
    compare_tags_with_lists(ways, 40);
  }
}

TEST(TagArray, ALineMovesWhenItIsUsedByAnotherColour) {
  using Outcome = TagArray::Outcome;
  TagArray tags({8 * 64, 1, {}}, PageSize::from_bytes(64));
  ASSERT_TRUE(tags.index_virtually(4));
  const auto touch = [&](u64 virtual_page, u64 line, bool write) {
    tags.index_by(PageNumber{virtual_page});
    return tags.touch(line, write);
  };
  EXPECT_EQ(touch(0, 41, true), Outcome::miss);
  EXPECT_EQ(touch(2, 41, false), Outcome::hit);
  EXPECT_EQ(touch(1, 41, false), Outcome::miss);
  EXPECT_EQ(touch(0, 81, false), Outcome::miss) << "its old place is free";
  EXPECT_EQ(tags.state_of(41), TagArray::State::dirty);
  EXPECT_EQ(touch(1, 101, false), Outcome::miss_with_write_back);
  EXPECT_EQ(tags.pushed_out(), 41);
}

}  // namespace
}  // namespace mmusim::test
