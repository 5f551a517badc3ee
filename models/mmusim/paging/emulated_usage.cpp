#include <mmusim/paging/emulated_usage.h>

#include <map>
#include <utility>

namespace mmusim {
namespace {

class EmulatedUsage final : public PageTable {
 public:
  EmulatedUsage(std::unique_ptr<PageTable> table, bool emulates_dirty)
      : table_(std::move(table)), emulates_dirty_(emulates_dirty) {}

  TableRoot root() const override { return table_->root(); }
  void break_above(VirtualAddress page, PageSize size) override { table_->break_above(page, size); }
  void dismantle() override { table_->dismantle(); }

  void map(const Translation& translation) override {
    pages_[translation.page] = translation;
    if (has(translation.flags, PageFlags::accessed)) table_->map(shown(translation));
  }

  PageFlags unmap(VirtualAddress page, PageSize size) override {
    const PageFlags flags = pages_.extract(page).mapped().flags;
    return has(flags, PageFlags::accessed) ? flags | (table_->unmap(page, size) & kept_by_hardware()) : flags;
  }

  PageFlags change(VirtualAddress page, PageSize size, PageFlags clear, PageFlags set) override {
    Translation& translation = pages_.at(page);
    if (!emulates_dirty_ && has(translation.flags, PageFlags::accessed))
      translation.flags |= table_->test_and_clear(page, size, PageFlags::none) & kept_by_hardware();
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
  PageFlags kept_by_hardware() const { return flag_if(!emulates_dirty_, PageFlags::dirty); }

  /// What hardware sees. Where D is emulated, its own is always set, so that it never has one to update.
  Translation shown(Translation translation) const {
    if (!emulates_dirty_) return translation;
    translation.flags &= ~flag_if(!has(translation.flags, PageFlags::dirty), PageFlags::write);
    translation.flags |= PageFlags::dirty;
    return translation;
  }

  std::unique_ptr<PageTable> table_;
  bool emulates_dirty_;
  std::map<VirtualAddress, Translation> pages_;
};

}  // namespace

std::unique_ptr<PageTable> with_emulated_usage(std::unique_ptr<PageTable> table, bool emulates_dirty) {
  return std::make_unique<EmulatedUsage>(std::move(table), emulates_dirty);
}

}  // namespace mmusim
