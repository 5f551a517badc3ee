// The strings that a self-test can print, each kept once.
#pragma once

#include <selftest/steps.h>
#include <selftest/target.h>

#include <mmusim/check/rules.h>

#include <map>
#include <string>

namespace mmusim::selftest {

class Texts {
 public:
  Text of(const std::string& text) {
    const auto [known, is_new] = offsets_.try_emplace(text, static_cast<Text>(Target::texts_at + bytes_.size()));
    if (is_new) bytes_ += text + '\0';
    return known->second;
  }
  Text of(const check::Ruling& broken) { return of(broken.name() + ": " + broken.sentence()); }

  const std::string& bytes() const { return bytes_; }

 private:
  std::map<std::string, Text> offsets_;
  std::string bytes_;
};

}  // namespace mmusim::selftest
