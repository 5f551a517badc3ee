// Writes a trace in any format that `convert --to` offers, and keeps account of what the format cannot hold.
#pragma once

#include <mmusim/trace/record.h>

#include <functional>
#include <memory>
#include <optional>

namespace mmusim {

class TraceWriter {
 public:
  using Sink = std::function<void(std::string_view bytes)>;

  virtual ~TraceWriter() = default;

  virtual void write(const Batch& batch) = 0;
  virtual void finish() {}
  /// How what was written differs from what was given.
  virtual std::vector<std::string> warnings() const { return {}; }
};

struct OutputFormat {
  std::string_view name;
  std::function<std::unique_ptr<TraceWriter>(TraceWriter::Sink sink)> make;
};

const std::vector<OutputFormat>& output_formats();

std::unique_ptr<TraceWriter> make_champsim_writer(TraceWriter::Sink sink);

/// Finds what a trace has beyond addresses and kinds of access, for the formats that hold less than all.
class Losses {
 public:
  struct Kept {
    bool sizes = false;
    bool processes_and_threads = false;
    bool dependences = false;
  };

  Losses(std::string_view format, Kept kept) : format_(format), kept_(kept) {}

  void observe(const Batch& batch);
  std::vector<std::string> warnings() const;

 private:
  std::string_view format_;
  Kept kept_;
  std::optional<ProcessId> first_process_;
  bool has_bubbles_ = false;
  bool has_dependences_ = false;
  bool has_symbols_ = false;
  bool has_events_ = false;
  bool has_processes_ = false;
  bool has_sizes_ = false;
  bool has_threads_ = false;
};

}  // namespace mmusim
