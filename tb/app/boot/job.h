// A program as the guest's one job: how it is packed, and how its input, output and status pass.
#pragma once

#include <boot/job_input.h>
#include <boot/symbols.h>
#include <host/process.h>

#include <mmusim/base/output_file.h>

namespace mmusim::guest {

class Job {
 public:
  static constexpr const char* kernel_words = "rdinit=/mmusim/init";

  /// Throws an InputError unless it is a RISC-V program, and static or given a root with its libraries.
  Job(const host::Words& words, bool has_root, Symbols& symbols);

  /// Adds the job to an initial RAM disk, which may be empty. Our standard input goes there too, if the RAM has room.
  void pack_into(std::string& initrd, u64 ram_bytes) const;
  /// `output` is where the program's standard output goes, as a path for an OutputFile.
  void listen(Listener& listener, const std::string& output);
  void connect(BoardWires& wires) { wires_ = &wires; }
  /// Nothing unless it has ended.
  std::optional<int> status() const { return status_; }
  bool had_late_input() const { return input_.was_late(); }

 private:
  void give_input(Span<u64> registers);
  void take_output(Span<u64> registers);

  host::Words words_;
  std::string program_;
  JobInput input_;
  std::optional<OutputFile> output_;
  std::string unwritten_;
  BoardWires* wires_ = nullptr;
  std::optional<int> status_;
};

}  // namespace mmusim::guest
