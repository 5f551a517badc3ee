// Each of a sweep's traces as .mmt in its folder: parsed once, and safe from later changes to the original.
#pragma once

#include <explore/sweep_folder.h>

namespace mmusim::explore {

/// Writes `target`, and returns what the source has said. It may stop after the `needed` references.
SourceStatus copy_as_mmt(std::unique_ptr<TraceSource> source, const std::string& target, u64 needed);

class TraceStore {
 public:
  /// `program` is the hash of this one.
  TraceStore(const SweepFolder& folder, std::string program, u64 needed)
      : folder_(folder), program_(std::move(program)), needed_(needed) {}

  /// The path within the folder.
  const std::string& stage(const std::string& path, ReadOptions reading, PageSize page_size);
  /// The name of each trace, the format that it was read in, and the warnings from that.
  const Json& traces() const { return traces_; }

 private:
  /// A trace of page numbers has a copy for each page size.
  struct Copies {
    bool counts_pages = false;
    std::map<unsigned, std::string> by_shift;
  };

  std::string copy(const std::string& name, std::unique_ptr<TraceSource> source, std::string staged) const;

  const SweepFolder& folder_;
  std::string program_;
  u64 needed_;
  std::map<std::array<std::string, 3>, Copies> staged_;  ///< By path, format and columns.
  Json traces_ = Json::array();
};

}  // namespace mmusim::explore
