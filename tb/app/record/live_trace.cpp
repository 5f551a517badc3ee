#include <record/live_trace.h>

#include <mmusim/base/error.h>

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/socket.h>

#include <csignal>

namespace mmusim::record {

LiveTrace::LiveTrace(const host::Words& program, int output, Extras extras, const Interruption* interruption)
    : interruption_(interruption) {
  // Datagrams keep the messages of many processes whole and in order, and a closed socket raises no signal in them.
  std::array<int, 2> ends{-1, -1};
  socketpair(AF_UNIX, SOCK_DGRAM, 0, ends.data());
  socket_ = host::Descriptor(ends[0], "a socket for the recorder");
  const host::Descriptor far_end(ends[1], "a socket for the recorder");
  fcntl(socket_.get(), F_SETFD, FD_CLOEXEC);
  const int buffer_bytes = 1 << 22;
  setsockopt(far_end.get(), SOL_SOCKET, SO_SNDBUF, &buffer_bytes, sizeof buffer_bytes);
  const timeval patience{0, 10'000};
  setsockopt(socket_.get(), SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof patience);
  launcher_ = launcher_for(program, far_end.get(), extras);
  decoder_ = Decoder({launcher_.gives_dependences, extras.symbols});
  host::Launch launch{launcher_.words, {}, {}};
  launch.output = output;
  pid_ = host::start(launch);
}

LiveTrace::~LiveTrace() {
  if (exit_status_) return;
  kill(pid_, SIGKILL);
  let_finish();
}

int LiveTrace::let_finish() {
  socket_.close();
  if (!exit_status_) exit_status_ = host::wait_for(pid_).status;
  return *exit_status_;
}

bool LiveTrace::read(Batch& batch) {
  while (!spins_.take(batch)) {
    if (has_ended_) return false;
    has_ended_ = !receive(batch);
    if (has_ended_) {
      spins_.finish();
    } else if (!spins_.absorbs(batch, decoder_.yielded_at())) {
      break;
    }
  }
  batch.symbols = decoder_.take_symbols();
  return true;
}

bool LiveTrace::receive(Batch& batch) {
  // More than the socket can hold, so only processes that outlive the program are cut short.
  constexpr unsigned most_after_exit = 20'000;
  while (messages_after_exit_ < most_after_exit) {
    if (interruption_ != nullptr && interruption_->is_requested()) return false;
    if (!exit_status_) exit_status_ = host::status_if_ended(pid_);
    messages_after_exit_ += exit_status_ ? 1 : 0;
    const ssize_t bytes = recv(socket_.get(), message_.data(), message_.size(), exit_status_ ? MSG_DONTWAIT : 0);
    if (bytes < 0 && exit_status_) break;
    if (bytes < 0 || !decoder_.decode({message_.data(), static_cast<std::size_t>(bytes)}, batch)) continue;
    heard_anything_ = true;
    // A run may ask for nothing after the last exit, which is sent just before the program really ends.
    const bool is_ending = !batch.events.empty() && decoder_.living().empty() && decoder_.lost_at_exec() == 0;
    if (is_ending && !exit_status_) exit_status_ = host::wait_for(pid_).status;
    return true;
  }
  if (!heard_anything_)
    throw Error(fmt::format("{} could not run the program, and ended with status {}. {}", launcher_.name, *exit_status_,
                            launcher_.requirement));
  const std::vector<u32> living = decoder_.living();
  left_running_ =
      std::count_if(living.begin(), living.end(), [](u32 pid) { return kill(static_cast<pid_t>(pid), 0) == 0; });
  return false;
}

SourceStatus LiveTrace::status() const {
  SourceStatus status;
  status.format = "recorded";
  if (exit_status_.value_or(0) != 0)
    status.warnings.push_back(fmt::format("the program ended with status {}", *exit_status_));
  if (left_running_ > 0)
    status.warnings.push_back(
        fmt::format("processes that were still running when the program ended, and are cut short: {}", left_running_));
  if (decoder_.lost_at_exec() > 0)
    status.warnings.push_back(
        fmt::format("processes that are cut short at an exec, which QEMU cannot follow: {}", decoder_.lost_at_exec()));
  return status;
}

}  // namespace mmusim::record
