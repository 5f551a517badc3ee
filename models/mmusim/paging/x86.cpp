#include <mmusim/paging/x86.h>

namespace mmusim {
namespace {

/// Volume 3, 4.10.4.1, "Operations that Invalidate TLBs and Paging-Structure Caches", gives the last two.
FormatTraits x86_traits(unsigned pcid_bits) {
  FormatTraits traits;
  traits.most_asid_bits = pcid_bits;
  traits.supervisor_reaches_user = true;
  traits.faults_invalidate = true;
  traits.page_invalidation_empties_walk_caches = true;
  return traits;
}

std::unique_ptr<TableFormat> make_long_mode(std::size_t levels) {
  RadixShape shape{PageSize{}, std::vector<unsigned>(levels, 9), 8, 52, true};
  shape.tallest_leaf = 2;
  shape.traits = x86_traits(12);
  return std::make_unique<RadixFormatOf<X86Codec>>(shape, true);
}

}  // namespace

std::unique_ptr<TableFormat> make_x86(const PagingConfig& /*config*/) {
  RadixShape shape{PageSize{}, {10, 10}, 4, 32};
  shape.traits = x86_traits(0);
  return std::make_unique<RadixFormat>(shape, std::make_unique<X86Codec>(false));
}

std::unique_ptr<TableFormat> make_x86_64(const PagingConfig& /*config*/) { return make_long_mode(4); }
std::unique_ptr<TableFormat> make_x86_64_la57(const PagingConfig& /*config*/) { return make_long_mode(5); }

}  // namespace mmusim
