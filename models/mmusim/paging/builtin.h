// The formats that need no header of their own.
#pragma once

#include <mmusim/paging/format.h>

namespace mmusim {

using FormatMaker = std::unique_ptr<TableFormat>(const PagingConfig& config);

FormatMaker make_vax;
FormatMaker make_inverted;
FormatMaker make_hashed;
FormatMaker make_segments;
FormatMaker make_pdp11;
FormatMaker make_multics;

}  // namespace mmusim
