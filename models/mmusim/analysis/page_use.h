// One step in the history of a numbered page.
#pragma once

#include <mmusim/base/types.h>

namespace mmusim {

class PageUse {
 public:
  PageUse() = default;
  PageUse(u32 page, bool is_store) : packed_(page << 1 | (is_store ? 1 : 0)) {}
  /// No use, but the page's leaving whatever held it, as when it is unmapped.
  static PageUse release_of(u32 page) { return {page | release, false}; }

  /// For a release, this is above the number of any page.
  u32 page() const { return packed_ >> 1; }
  bool is_store() const { return (packed_ & 1) != 0; }
  bool is_release() const { return page() >= release; }
  u32 released_page() const { return page() - release; }

 private:
  static constexpr u32 release = 1U << 30;

  u32 packed_ = 0;
};

}  // namespace mmusim
