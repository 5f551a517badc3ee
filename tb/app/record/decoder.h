// Turns the recorder's messages into batches.
#pragma once

#include <record/code_table.h>
#include <record/extras.h>
#include <record/object_names.h>
#include <record/symbol_finder.h>

namespace mmusim::record {

class Decoder {
 public:
  /// The recorder must have been asked for the same.
  explicit Decoder(Extras extras = {}) : extras_(extras) {}

  /// False if the message adds nothing to the trace.
  bool decode(std::string_view message, Batch& batch);
  /// The last instruction that paused or yielded, among the references last decoded, or zero.
  VirtualAddress yielded_at() const { return yielded_at_; }
  /// For the next batch of the trace.
  std::shared_ptr<const NewSymbols> take_symbols() { return extras_.symbols ? finder_.take_news() : nullptr; }
  /// Processes that have started and not said that they end.
  std::vector<u32> living() const;
  /// Processes that the recorder could not follow into another program.
  u64 lost_at_exec() const { return lost_at_exec_; }

 private:
  struct Process {
    ProcessId id;
    MappingOrigins origins;
    CodeTable code;
    SymbolFinder::Process symbols;
  };

  TraceEvent range_event(const Process& process, const RecorderHeader& header, std::string_view path);

  Extras extras_;
  VirtualAddress yielded_at_{};
  std::map<u32, Process> by_pid_;
  std::map<std::pair<u64, u64>, Process> unborn_;  ///< By the parent's pid and the fork's number.
  u32 processes_ = 0;
  u64 lost_at_exec_ = 0;
  ObjectNames names_;
  SymbolFinder finder_;
};

}  // namespace mmusim::record
