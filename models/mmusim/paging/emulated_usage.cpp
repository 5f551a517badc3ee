#include <mmusim/paging/emulated_usage.h>

#include <map>

namespace mmusim {
namespace {

class EmulatedUsage final : public PageTable {
 public:
  explicit EmulatedUsage(std::unique_ptr<PageTable> table) : table_(std::move(table)) {}

  TableRoot root() const override { return table_->root(); }
  void dismantle() override { table_->dismantle(); }

  void map(const Translation& translation) override {
    pages_[translation.page] = translation;
    if (has(translation.flags, PageFlags::accessed)) table_->map(shown(translation));
  }

  PageFlags unmap(VirtualAddress page, PageSize size) override {
    const PageFlags flags = pages_.extract(page).mapped().flags;
    if (has(flags, PageFlags::accessed)) table_->unmap(page, size);
    return flags;
  }

  PageFlags change(VirtualAddress page, PageSize size, PageFlags clear, PageFlags set) override {
    Translation& translation = pages_.at(page);
    const PageFlags before = std::exchange(translation.flags, (translation.flags & ~clear) | set);
    if (translation.flags == before) return before;
    if (has(translation.flags, PageFlags::accessed)) {
      table_->map(shown(translation));
    } else if (has(before, PageFlags::accessed)) {
      table_->unmap(page, size);
    }
    return before;
  }

 private:
  /// What hardware sees. Its own D bit is always set, so that it never has one to update.
  static Translation shown(Translation translation) {
    translation.flags &= ~flag_if(!has(translation.flags, PageFlags::dirty), PageFlags::write);
    translation.flags |= PageFlags::dirty;
    return translation;
  }

  std::unique_ptr<PageTable> table_;
  std::map<VirtualAddress, Translation> pages_;
};

}  // namespace

std::unique_ptr<PageTable> with_emulated_usage(std::unique_ptr<PageTable> table) {
  return std::make_unique<EmulatedUsage>(std::move(table));
}

}  // namespace mmusim
