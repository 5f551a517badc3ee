#include <mmusim/base/units.h>
#include <mmusim/trace/source.h>

namespace mmusim {

std::vector<std::string> SourceStatus::all_warnings() const {
  std::vector<std::string> all = losses;
  all.insert(all.end(), warnings.begin(), warnings.end());
  if (bad_records > 0) all.push_back("damaged records skipped: " + format_count(bad_records));
  return all;
}

}  // namespace mmusim
