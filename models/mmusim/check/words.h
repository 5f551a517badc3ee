// Requests, entries and answers, as a report tells them.
#pragma once

#include <mmusim/check/walk.h>

namespace mmusim::check {

std::string describe(const Request& request);
std::string describe(const Answer& answer);
/// As in "holds 0x1: table at 0x0, -------".
std::string describe(const Word& word);
/// The answer that a finished walk gives.
std::string describe_outcome(const Walk& walk, const Request& request);

}  // namespace mmusim::check
