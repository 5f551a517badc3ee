#include <support/csv.h>

#include <mmusim/base/random.h>
#include <mmusim/base/text.h>

#include <fcntl.h>
#include <fmt/format.h>
#include <netinet/in.h>
#include <pwd.h>
#include <unistd.h>

#include <csignal>
#include <random>
#include <thread>

namespace mmusim::test {
namespace {

unsigned free_port() {
  const host::Descriptor probe(socket(AF_INET, SOCK_STREAM, 0), "a socket");
  sockaddr_in address{AF_INET, 0, {htonl(INADDR_LOOPBACK)}, {}};
  socklen_t length = sizeof address;
  auto* const generic = reinterpret_cast<sockaddr*>(&address);
  if (bind(probe.get(), generic, length) != 0 || getsockname(probe.get(), generic, &length) != 0)
    throw Error("no free port");
  return ntohs(address.sin_port);
}

/// A one-node cluster on loopback, with its own key and config, which lasts as long as this object.
class PrivateCluster {
 public:
  PrivateCluster() {
    host::fs::permissions(folder_.path(), host::fs::perms::others_exec | host::fs::perms::group_exec,
                          host::fs::perm_options::add);
    std::string key(128, 0);
    std::random_device entropy;
    for (char& byte : key) byte = static_cast<char>(entropy());
    host::fs::permissions(folder_.write("key", key), host::fs::perms::owner_read);
    const std::string config =
        fmt::format(fmt::runtime(host::read_file(source_file("tb/verify/tests/support/slurm.conf"))),
                    fmt::arg("folder", folder_.path().string()), fmt::arg("user", getpwuid(getuid())->pw_name),
                    fmt::arg("controller_port", free_port()), fmt::arg("node_port", free_port()));
    setenv("SLURM_CONF", folder_.write("slurm.conf", config).c_str(), 1);
    launch({"/usr/sbin/munged", "--foreground", "--socket=" + folder_ / "socket", "--key-file=" + folder_ / "key",
            "--pid-file=" + folder_ / "munged.pid", "--seed-file=" + folder_ / "seed"});
    await([&] { return host::fs::exists(folder_ / "socket"); });
    launch({"/usr/sbin/slurmctld", "-D", "-c"});
    launch({"/usr/sbin/slurmd", "-D", "-N", "node"});
    await([] { return host::run({"sinfo", "--noheader", "--format=%t"}).output == "idle\n"; });
  }
  PrivateCluster(const PrivateCluster&) = delete;
  PrivateCluster& operator=(const PrivateCluster&) = delete;

  ~PrivateCluster() {
    for (auto daemon = daemons_.rbegin(); daemon != daemons_.rend(); ++daemon) {
      kill(*daemon, SIGTERM);
      host::wait_for(*daemon);
    }
  }

 private:
  void launch(const host::Words& words) {
    daemons_.push_back(host::start({words, {}, folder_.path(), -1, log_.get(), log_.get()}));
  }

  void await(const std::function<bool()>& ready) const {
    const auto deadline = std::chrono::steady_clock::now() + std::chrono::seconds(60);
    while (!ready()) {
      if (std::chrono::steady_clock::now() > deadline)
        throw Error("the cluster did not start:\n" + host::read_file(folder_ / "log"));
      std::this_thread::sleep_for(std::chrono::milliseconds(100));
    }
  }

  host::ScratchFolder folder_;
  host::Descriptor log_ = host::Descriptor::open(folder_ / "log", O_WRONLY | O_CREAT | O_APPEND);
  std::vector<pid_t> daemons_;
};

}  // namespace

TEST(Slurm, RunsASweepInArraysDetachesAndResubmitsOnlyWhatFailed) {
  const PrivateCluster cluster;
  const host::ScratchFolder folder;
  const std::string out = folder / "it's $(here) 100%a";
  const auto sweep = [&](host::Words more) {
    more.insert(more.begin(), {"sweep", folder.write("ten", looping_trace(10)), "--preset", "textbook", "--vary",
                               "tlb.entries=8..12", "--out", out, "--slurm"});
    return command(more);
  };
  EXPECT_THAT(sweep({"--sbatch=--partition=none"}).errors, HasSubstr("sbatch failed"));
  EXPECT_THAT(sweep({"--detach", "--sbatch", "--hold"}).errors, HasSubstr("5 points submitted"));
  EXPECT_THAT(sweep({"--detach"}).errors, HasSubstr("0 points submitted")) << "they are in the queue";
  const host::Words arrays = split(host::run({"squeue", "--noheader", "--sort=i", "--format=%F"}).output, "\n");
  ASSERT_EQ(arrays.size(), 2) << "MaxArraySize is 3";

  host::run({"scancel", arrays[1]});
  host::run({"scontrol", "release", arrays[0]});
  EXPECT_EQ(sweep({"--collect"}).status, 3);
  const host::Finished last = sweep({});
  EXPECT_THAT(last.errors, HasSubstr("2 points submitted"));
  EXPECT_EQ(last.status, 0) << last.errors;
  EXPECT_THAT(column_of(out, "tlb.misses"), ElementsAre("30", "30", "10", "10", "10"));
}

TEST(SweepArea, IsAddedWhereTheRtlCanBeBuilt) {
  const host::ScratchFolder folder;
  output_of(
      {"sweep", folder.write("t", looping_trace(3)), "--vary", "tlb.entries=0,2,4", "--area", "--out", folder / "out"});
  const host::Words areas = column_of(folder / "out", "area.gate_equivalents");
  EXPECT_EQ(areas[0], "");
  EXPECT_EQ(areas[2], json_of({"synth", "--set", "tlb.entries=4"})["gate_equivalents"].dump());
  EXPECT_THAT(host::read_file(folder / "out/report.html"), HasSubstr("Pareto front"));
  output_of({"sweep", folder / "t", "--vary", "tlb.entries=0,2,4", "--budget", areas[1], "--out", folder / "out"});
  EXPECT_EQ(read_json(folder / "out/findings.json")["budget"]["best"]["values"]["tlb.entries"], 2);
}

}  // namespace mmusim::test
