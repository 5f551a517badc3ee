#include <host/files.h>
#include <support/machine.h>

#include <mmusim/platform/machine_config.h>

namespace mmusim::test {
namespace {

std::string refusal_of(const std::string& keys) {
  return error_of([&] { machine("classic", keys).build(); });
}

Settings from_toml(const std::string& text) {
  Settings settings;
  settings.load_toml(text, "m.toml");
  return settings;
}

}  // namespace

TEST(Settings, RefusesWhatCannotBeBuilt) {
  EXPECT_THAT(refusal_of("tlb.ways=5"), HasSubstr("tlb.ways: 5 ways do not divide 64"));
  EXPECT_THAT(refusal_of("tlb.entries=4097"), HasSubstr("0 to 4096"));
  EXPECT_THAT(refusal_of("tlb.entries=4 tlb.wired=4"), HasSubstr("tlb.wired"));
  EXPECT_THAT(refusal_of("paging.page_size=8K"), HasSubstr("radix or linear"));
  EXPECT_THAT(refusal_of("paging.format=linear paging.page_size=100"), HasSubstr("power of two"));
  EXPECT_THAT(refusal_of("os.frames=0"), HasSubstr("too few frames to finish one access"));
  EXPECT_THAT(refusal_of("os.frames=8 os.high_watermark=8"), HasSubstr("below os.frames"));
}

TEST(Settings, RefusesARealNumberBelowItsRange) {
  EXPECT_THAT(refusal_of("zram.ratio=0"), HasSubstr("1 to 1000"));
  EXPECT_THAT(refusal_of("zram.ratio=0.5"), HasSubstr("1 to 1000"));
}

TEST(Settings, SuggestsWhatWasMeant) {
  EXPECT_THAT(refusal_of("tlb.entires=32"), HasSubstr("Did you mean tlb.entries?"));
  EXPECT_THAT(refusal_of("frames=32"), HasSubstr("os.frames"));
  EXPECT_THAT(refusal_of("os.policy=clok"), HasSubstr("Did you mean clock?"));
}

TEST(Settings, StaysFullyAssociativeWhenOnlyEntriesChange) {
  for (const char* preset : {"classic", "textbook"}) {
    for (const unsigned entries : {0, 1, 6, 4096}) {
      EXPECT_EQ(machine(preset, "tlb.entries=" + std::to_string(entries)).to_json()["tlb"]["ways"], entries);
    }
  }
}

TEST(Settings, LaterLayersWin) {
  Settings settings = from_toml("preset = 'textbook'\n[tlb]\nentries = 16\npolicy = 'fifo'\n");
  settings.set("TLB.Entries = 32");
  const Json config = settings.to_json();
  EXPECT_EQ(config["tlb"]["entries"], 32);
  EXPECT_EQ(config["tlb"]["policy"], "fifo");
  EXPECT_EQ(config["os"]["frames"], bit(20));
}

TEST(Settings, TimesFollowTheFrequency) {
  EXPECT_EQ(machine("classic", "cpu.frequency=2GHz").build().ram.latency.value, 60);
}

TEST(Settings, AnErrorInAFileNamesItsLine) {
  EXPECT_THAT(error_of([] { from_toml("[tlb]\n\nways = 5\n").build(); }), HasSubstr("m.toml:3: tlb.ways"));
  EXPECT_THAT(error_of([] { from_toml("[tlb]\nentires = 5\n"); }), HasSubstr("m.toml:2:"));
  EXPECT_THAT(error_of([] { from_toml("[tlb\n"); }), HasSubstr("m.toml:1:"));
  EXPECT_THAT(error_of([] { from_toml("[tlb]\nways = 1\nWAYS = 2\n"); }), HasSubstr("twice"));
}

TEST(Settings, ForgivesTheWayThatPeopleType) {
  const Json config =
      from_toml("[OS]\r\n\tDaemon = FALSE  # off\r\nswap_size = 4 MiB\r\npolicy = \xe2\x80\x9cLRU\xe2\x80\x9d")
          .to_json();
  EXPECT_EQ(config["os"]["daemon"], false);
  EXPECT_EQ(config["os"]["swap_size"], bit(22));
  EXPECT_EQ(config["os"]["policy"], "lru");
}

TEST(Settings, ThePrintedConfigurationLoadsAsTheSameMachine) {
  for (const Preset& preset : presets()) {
    const Settings settings = machine(preset.name, "disk.rotation=4.1667ms");
    EXPECT_EQ(from_toml(settings.to_toml()).to_json(), settings.to_json()) << preset.name;
  }
}

TEST(Settings, TheReferencePageIsCurrent) {
  EXPECT_TRUE(host::read_file(source_file("docs/keys.md")) == key_reference())
      << "run: mmusim config --keys > docs/keys.md";
}

}  // namespace mmusim::test
