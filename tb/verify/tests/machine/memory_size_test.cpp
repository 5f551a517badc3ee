// How much memory a machine has when nobody says, and what it tells when it has too little.
#include <support/machine.h>

#include <mmusim/platform/boot.h>
#include <mmusim/platform/swapping.h>

namespace mmusim::test {
namespace {

u64 bytes_of(const std::string& preset, const std::string& keys = {}) {
  const MachineConfig config = machine(preset, keys).build();
  return config.os.frames * config.page_size().bytes();
}

TEST(MemorySize, NothingIsEvictedUntilTheUserSizesIt) {
  const References touches = sweep(AccessKind::store, 20'000);
  for (const char* keys : {"", "paging.format=sv32", "paging.format=inverted", "os.frame_allocator=buddy",
                           "os.scatter_frames=true", "host.format=sv39x4", "cpu.cores=2 numa.nodes=2"})
    EXPECT_EQ(run(machine("classic", keys), touches, {})["os.evictions"], 0) << keys;
  EXPECT_GE(run(machine("classic", "memory.size=64M"), touches, {})["os.evictions"], 20'000 - bit(26) / page);
}

TEST(MemorySize, IsAmpleWhereNoRealMachineFixesIt) {
  for (const char* preset : {"classic", "modern", "x86-64"}) EXPECT_EQ(bytes_of(preset), u64{256} << 30) << preset;
  EXPECT_EQ(bytes_of("r4000"), u64{64} << 20);
  EXPECT_EQ(bytes_of("apple-m1"), u64{16} << 30);
}

TEST(MemorySize, StaysWithinWhatAddressesReach) {
  EXPECT_EQ(bytes_of("classic", "paging.format=sv32"), bit(34) / 4 * 3);
  const char* const guest = "paging.format=aarch64 host.format=aarch64 host.address_bits=34";
  EXPECT_THAT(bytes_of("classic", guest), AllOf(testing::Gt(bit(32)), testing::Lt(bit(33))));
  EXPECT_EQ(run(machine("classic", guest), sweep(AccessKind::store, 10))["os.page_faults"], 10);
}

TEST(MemorySize, AGuestThatBootsGetsLittleEvenFromAPrintedConfig) {
  Settings printed;
  printed.load_toml(Settings().to_toml(), "printed");
  EXPECT_FALSE(printed.is_given("memory.size"));
  EXPECT_EQ(guest_machine(printed, {}).ram.bytes, u64{128} << 20);
}

TEST(MemorySize, ANarrowPartLowersOnlyWhatIsAutomatic) {
  for (const auto& [keys, bytes] : {std::pair{"", bit(30)}, {"memory.size=8G", bit(33)}}) {
    Settings settings = machine("classic", keys);
    settings.limit_automatic_memory(bit(30));
    EXPECT_EQ(settings.build().os.frames, bytes / page);
  }
}

TEST(Swapping, IsTheFirstWarningOfARunThatDoesLittleElse) {
  RunOptions too_long;
  too_long.limit = 1000;
  const std::initializer_list<std::pair<const char*, const char*>> remedies{
      {"os.frames=16", "os.frames"},
      {"os.frames=16 cpu.cores=4", "os.frames"},
      {"os.frames=16 os.swap_device=compressed", "os.frames"},
      {"host.format=sv48x4 host.frames=96", "host.frames"}};
  for (const auto& [keys, remedy] : remedies) {
    const Result result = run(machine("classic", keys), sweep(AccessKind::store, 128, 7), too_long);
    EXPECT_THAT(result.json["warnings"].at(0).get<std::string>(), AllOf(HasSubstr("swapping"), HasSubstr(remedy)));
  }
}

TEST(Swapping, ReadingAFileIsNoneUntilItIsReadAgain) {
  const auto reading = [](const char* keys) {
    const Batch batch = batch_of(sweep(AccessKind::load, 32, 4), {map_file("data", 0, 32 * page, false)});
    return run(machine("textbook", keys), Traces{{batch}});
  };
  const Result once = reading("");
  EXPECT_GT(once["breakdown.disk_wait"], once["cycles"] / 2);
  EXPECT_EQ(share_if_mostly_swapping(once.json), std::nullopt);
  EXPECT_GT(share_if_mostly_swapping(reading("os.frames=8").json), 0.7);
}

}  // namespace
}  // namespace mmusim::test
