// Follows a trace's events, to say which page an address means at each moment, and when a page is given up.
#pragma once

#include <mmusim/analysis/page_index.h>
#include <mmusim/analysis/page_use.h>
#include <mmusim/trace/page_rounding.h>

namespace mmusim {

/// What the pages are kept in. A TLB loses an entry whenever its mapping changes. A frame follows its page when that
/// moves, and one of a file or of shared memory serves every process and outlives its mappings.
enum class PageHolder : u8 { tlb, frames };

class PageLives {
 public:
  PageLives(PageSize page_size, PageHolder holder) : page_size_(page_size), holder_(holder) {}

  /// An address that has been mapped anew is a new page.
  u32 number(ProcessId process, PageNumber page) {
    return index_.number(process, page, [&] { return number_anew(process, page); });
  }
  /// Releases, or for frames the uses that came before a window. Valid until the next call.
  Span<const PageUse> follow(ProcessId process, const TraceEvent& event);

  const PageIndex& index() const { return index_; }

 private:
  /// Pages that several addresses may show.
  using Object = std::map<u64, u32>;
  /// An address shows the object's page `(its own page number + shift) >> order`.
  struct View {
    std::shared_ptr<Object> object;
    u64 shift = 0;
    unsigned order = 0;
  };
  struct Space {
    std::map<u64, u64> in_use{};  ///< A bit for each page that has a number, in groups of 64.
    RangeMap<View> views{};       ///< By address. What lies in none is the process's own.
    std::optional<PageRounding> rounding{};
  };

  Space& space_of(ProcessId process);
  u32 number_anew(ProcessId process, PageNumber page);
  /// Takes away the numbers that a range has, and calls `visit(page, number, view)` for each.
  template <class Visit>
  void forget(ProcessId process, VirtualAddress first, VirtualAddress last, Visit&& visit);
  void release(ProcessId process, VirtualAddress first, VirtualAddress last);
  void replace(ProcessId process, VirtualAddress start, u64 bytes, const std::optional<View>& view);

  void apply_to_tlb(ProcessId process, const TraceEvent& call);
  void apply_to_frames(ProcessId process, const TraceEvent& call);
  void fence(ProcessId process, const TraceEvent& call);
  void move(ProcessId process, const TraceEvent& call);
  std::optional<View> view_for(const TraceEvent& map);

  PageSize page_size_;
  PageHolder holder_;
  PageIndex index_;
  bool has_events_ = false;  ///< Until then, `spaces_` is not kept up.
  /// Shared with the objects that have no name, which release their pages as they go.
  std::shared_ptr<std::vector<PageUse>> steps_ = std::make_shared<std::vector<PageUse>>();
  std::map<ProcessId, Space> spaces_;
  std::map<std::pair<Backing, std::string>, std::shared_ptr<Object>> named_;
  std::map<unsigned, std::shared_ptr<Object>> global_leaves_;  ///< By order.
};

}  // namespace mmusim
