#include <mmusim/analysis/page_index.h>
#include <mmusim/base/error.h>

namespace mmusim {

u32 PageIndex::insert(std::size_t at, Key key) {
  constexpr std::size_t most_pages = bit(27);
  if (keys_.size() == most_pages) {
    throw InputError("the trace touches more than the limit of 134,217,728 pages. Use larger pages, or --limit.");
  }
  const auto added = static_cast<u32>(keys_.size());
  cells_[at] = {key.page, key.process, added};
  keys_.push_back(key);
  if (keys_.size() * 2 <= cells_.size()) return added;

  cells_.assign(cells_.size() * 2, {});
  --shift_;
  for (u32 number = 0; number < keys_.size(); ++number) {
    std::size_t free = home(keys_[number].process, keys_[number].page);
    while (cells_[free].number != empty) free = (free + 1) & (cells_.size() - 1);
    cells_[free] = {keys_[number].page, keys_[number].process, number};
  }
  return added;
}

}  // namespace mmusim
