// The interface behind every trace, whether a file, a pipe, a generator or a user's own.
#pragma once

#include <mmusim/trace/record.h>

#include <memory>
#include <optional>

namespace mmusim {

struct SourceStatus {
  std::string format;
  std::optional<double> fraction_read;
  u64 other_lines = 0;  ///< Lines that were no records, in a format that allows them.
  u64 bad_records = 0;  ///< Damaged records that were skipped on request.
  std::vector<std::string> warnings;
  bool counts_pages = false;  ///< The file holds page numbers, so its addresses depend on the page size.
  /// Why part of the recorded program is missing from what has been read. With any, a result is partial.
  std::vector<std::string> losses{};

  /// `losses` and `warnings`, and one about any damaged records.
  std::vector<std::string> all_warnings() const;
};

class TraceSource {
 public:
  virtual ~TraceSource() = default;

  /// Replaces all of `batch` with the next one in recorded order. False at the end. Throws InputError.
  virtual bool read(Batch& batch) = 0;
  virtual SourceStatus status() const { return {}; }
};

/// A trace held in memory.
class MemorySource final : public TraceSource {
 public:
  explicit MemorySource(std::vector<Batch> batches) : batches_(std::move(batches)) {}

  bool read(Batch& batch) override {
    if (next_ == batches_.size()) return false;
    batch = std::move(batches_[next_++]);
    return true;
  }

 private:
  std::vector<Batch> batches_;
  std::size_t next_ = 0;
};

}  // namespace mmusim
