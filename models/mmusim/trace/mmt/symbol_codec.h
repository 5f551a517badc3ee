// The payloads of symbols and of owned ranges.
#pragma once

#include <mmusim/trace/mmt/format.h>

namespace mmusim::mmt {

/// The entries of one block.
struct Payload {
  u32 count = 0;
  std::string bytes;
};

/// As many payloads as it takes, and at least one. A name that is too long is cut.
std::vector<Payload> encode_symbols(const NewSymbols& symbols);
/// Adds to `symbols`. False if the payload is not exactly `count` valid entries.
bool decode_symbols(std::string_view payload, u32 count, NewSymbols& symbols);

/// As many payloads as it takes.
std::vector<Payload> encode_owned(const std::vector<OwnedRange>& owned);
/// Likewise. The ranges must go on in the order of their references.
bool decode_owned(std::string_view payload, u32 count, std::vector<OwnedRange>& owned);

}  // namespace mmusim::mmt
