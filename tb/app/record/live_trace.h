// A program's trace, read as the program runs under the recorder.
#pragma once

#include <host/files.h>
#include <host/process.h>
#include <record/decoder.h>
#include <record/launcher.h>
#include <record/spin_filter.h>

#include <mmusim/trace/interruption.h>

#include <chrono>

namespace mmusim::record {

/// The trace ends when the program and its other processes have, or soon after the program alone. If it is dropped
/// before then, the program is killed.
class LiveTrace final : public TraceSource {
 public:
  /// `output` takes the program's standard output. Throws if the program, or what records it, is missing.
  /// An `interruption` ends the trace even while the program waits.
  LiveTrace(const host::Words& program, int output, Extras extras, const Interruption* interruption = nullptr);
  LiveTrace(const LiveTrace&) = delete;
  LiveTrace& operator=(const LiveTrace&) = delete;
  ~LiveTrace() override;

  bool read(Batch& batch) override;
  SourceStatus status() const override;

  pid_t pid() const { return pid_; }
  /// Stops listening, lets the program run to its end, and returns its exit status.
  int let_finish();

 private:
  bool receive(Batch& batch);
  bool listens_on(bool is_drained) const;
  void stop_listening();

  const Interruption* interruption_;
  host::Descriptor socket_;
  Launcher launcher_;
  pid_t pid_;
  std::optional<int> exit_status_;
  unsigned messages_after_exit_ = 0;
  bool heard_anything_ = false;
  std::chrono::steady_clock::time_point exit_time_;
  bool is_listening_ = true;
  std::string message_ = std::string(recorder_message_bytes, '\0');
  Decoder decoder_;
  SpinFilter spins_;
  bool has_ended_ = false;
};

}  // namespace mmusim::record
