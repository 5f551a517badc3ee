// What a recording holds besides references and events.
#pragma once

namespace mmusim::record {

struct Extras {
  bool dependences = false;
  bool symbols = false;
};

}  // namespace mmusim::record
