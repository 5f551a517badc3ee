// Gives a random trace symbols and owned ranges, as a recording has.
#pragma once

#include <mmusim/base/random.h>
#include <mmusim/trace/record.h>

namespace mmusim::soak {

inline void add_random_symbols(std::vector<Batch>& trace, Random& random) {
  constexpr u32 owners = 4;
  NewSymbols symbols;
  // The last owner is never named.
  for (u32 number = 0; number + 1 < owners; ++number)
    symbols.owners.push_back({number, static_cast<OwnerKind>(number), "owner", {"object", "caller", "file.c", number}});
  if (!trace.empty()) trace[0].symbols = std::make_shared<NewSymbols>(symbols);
  for (Batch& batch : trace) {
    for (u64 index = random.below(200); index < batch.references.size(); index += random.below(200)) {
      batch.owned.push_back({static_cast<u32>(index), static_cast<u32>(random.below(owners)),
                             batch.references[index].address, random.below(20'000)});
    }
  }
}

}  // namespace mmusim::soak
