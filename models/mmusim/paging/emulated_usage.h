// A and D bits for hardware that lacks them, as on the VAX: access is revoked, and the fault tells the OS of the use.
#pragma once

#include <mmusim/paging/page_table.h>

#include <memory>

namespace mmusim {

/// A page is in `table` only while its A flag is set. If `emulates_dirty`, it is writable there only while its D flag
/// is.
std::unique_ptr<PageTable> with_emulated_usage(std::unique_ptr<PageTable> table, bool emulates_dirty);

}  // namespace mmusim
