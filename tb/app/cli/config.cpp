// `mmusim config`: the effective configuration, the presets and the keys.
#include <cli/options.h>
#include <cli/output.h>

namespace mmusim::cli {
namespace {

class ConfigCommand {
 public:
  void declare(CLI::App& parser) {
    parser_ = &parser;
    machine_.declare(parser);
    output_.declare(parser);
    parser.add_flag("--keys", keys_, "List every key, with its default and meaning");
    parser.add_flag("--presets", presets_, "List the presets");
  }

  void execute() {
    if (keys_ || presets_) refuse_all_but(*parser_, {keys_ ? "--keys" : "--presets"}, "on a list of keys or presets");
    if (keys_) return print(key_reference());
    if (presets_) {
      for (const Preset& preset : presets()) print(fmt::format("{:<17}{}\n", preset.name, preset.summary));
      return;
    }
    const Settings settings = machine_.settings();
    output_.open(machine_.files);
    const Json document{{"schema", "mmusim.config/1"}, {"preset", settings.preset()}, {"config", settings.to_json()}};
    output_.deliver(document, settings.to_toml());
  }

 private:
  const CLI::App* parser_ = nullptr;
  MachineOptions machine_;
  ResultOutput output_;
  bool keys_ = false;
  bool presets_ = false;
};

}  // namespace

void add_config(CLI::App& app) {
  add_command<ConfigCommand>(
      app, "config", "Check a machine description, and print all of it as TOML",
      "  mmusim config --preset textbook --set tlb.entries=32 > mine.toml\n  mmusim config --keys");
}

}  // namespace mmusim::cli
