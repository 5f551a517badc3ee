// Short ways to declare a key, and the groups of sections that make up the key table.
#pragma once

#include <mmusim/platform/key.h>
#include <mmusim/platform/machine_config.h>

namespace mmusim {

inline constexpr u64 longest_duration = bit(41);
inline constexpr u64 most_frames = bit(31);

/// Adds the keys of one section.
class Section {
 public:
  Section(std::vector<Key>& keys, std::string name) : keys_(keys), name_(std::move(name)) {}

  void add(KeyType type, const char* name, Key::Field field, const char* fallback, u64 least, u64 most,
           const char* help) {
    keys_.push_back({name_ + "." + name, type, field, fallback, help, least, most, {}});
  }
  void number(const char* name, Key::Field field, const char* fallback, u64 least, u64 most, const char* help) {
    add(KeyType::number, name, field, fallback, least, most, help);
  }
  void bytes(const char* name, Key::Field field, const char* fallback, u64 least, u64 most, const char* help) {
    add(KeyType::bytes, name, field, fallback, least, most, help);
  }
  void time(const char* name, Cycles& field, const char* fallback, const char* help) {
    add(KeyType::duration, name, &field, fallback, 0, longest_duration, help);
  }
  void period(const char* name, Cycles& field, const char* fallback, const char* help) {
    add(KeyType::duration, name, &field, fallback, 1, longest_duration, help);
  }
  void share(const char* name, double& field, const char* fallback, const char* help) {
    add(KeyType::real, name, &field, fallback, 0, 1, help);
  }
  void flag(const char* name, bool& field, const char* fallback, const char* help) {
    add(KeyType::flag, name, &field, fallback, 0, 0, help);
  }
  template <class Field, class Names>
  void choice(const char* name, Field& field, const Names& choices, const char* fallback, const char* help) {
    if constexpr (std::is_enum_v<Field>) {
      static_assert(sizeof field == sizeof(u8));
      add(KeyType::choice, name, reinterpret_cast<u8*>(&field), fallback, 0, 0, help);
    } else {
      add(KeyType::choice, name, &field, fallback, 0, 0, help);
    }
    keys_.back().choices.assign(choices.begin(), choices.end());
  }

 private:
  std::vector<Key>& keys_;
  std::string name_;
};

void add_hardware_keys(std::vector<Key>& keys, MachineConfig& config);
void add_core_keys(std::vector<Key>& all, OutOfOrderConfig& core);
void add_cpu_count_keys(std::vector<Key>& all, CoresConfig& cores);
void add_multiprocessing_keys(std::vector<Key>& all, MachineConfig& config);
void add_numa_keys(std::vector<Key>& all, MachineConfig& config);
void add_dram_keys(std::vector<Key>& all, DramConfig& dram);
void add_linux_keys(std::vector<Key>& all, MachineConfig& config);
void add_compressed_swap_keys(std::vector<Key>& all, CompressedSwapConfig& swap);
void add_host_keys(std::vector<Key>& all, MachineConfig& config);
void add_policy_keys(std::vector<Key>& all, PolicyConfig& policy);
void add_os_keys(std::vector<Key>& keys, MachineConfig& config);

}  // namespace mmusim
