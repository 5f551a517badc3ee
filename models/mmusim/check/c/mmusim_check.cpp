#include <mmusim/base/error.h>
#include <mmusim/check/c/from_flags.h>
#include <mmusim/check/mmusim_check.h>
#include <mmusim/check/monitor.h>
#include <mmusim/trace/io/line_reader.h>

#include <array>
#include <exception>
#include <optional>
#include <string>

using namespace mmusim;
using namespace mmusim::check;

struct mmusim_checker {  // NOLINT(readability-identifier-naming): C names it.
  Features features;
  Waivers waivers{};
  std::optional<Monitor> started{};  ///< At the first event, when the waivers are known.
  std::string text{};
  std::array<char, 1024> error{};  ///< Needs no allocation, which may be what has failed.
  bool has_failed = false;

  Monitor& monitor() { return started ? *started : started.emplace(features, waivers); }

  Waivers& open_waivers() {
    if (started) throw InputError("waivers must come before the first event");
    return waivers;
  }

  Word word(u64 value, bool fails = false) const { return {features.is_rv32 ? value & low_bits(32) : value, fails}; }
};

namespace {

static_assert(raw(Monitor::Verdict::first) == MMUSIM_CHECK_MISMATCH &&
              raw(Monitor::Verdict::repeated) == MMUSIM_CHECK_REPEATED);

/// Every call goes through this, so that no exception reaches C.
template <class Work>
int guarded(mmusim_checker* checker, Work work) noexcept {
  if (checker == nullptr) return MMUSIM_CHECK_ERROR;
  try {
    const int status = work();
    if (status != MMUSIM_CHECK_FINE) checker->has_failed = false;
    return status;
  } catch (const std::exception& error) {
    auto& into = checker->error;
    into.at(std::string_view(error.what()).copy(into.data(), into.size() - 1)) = '\0';
    checker->has_failed = true;
    return MMUSIM_CHECK_ERROR;
  }
}

template <class MakeAction>
int tell(mmusim_checker* checker, unsigned hart, MakeAction make) noexcept {
  return guarded(checker, [&] { return raw(checker->monitor().hear({make(), std::nullopt, hart})); });
}

template <class MakeText>
const char* text_of(mmusim_checker* checker, MakeText make) noexcept {
  const int status = guarded(checker, [&] {
    checker->text = make();
    return MMUSIM_CHECK_FINE;
  });
  return status == MMUSIM_CHECK_FINE ? checker->text.c_str() : "";
}

const char* given(const char* text) {
  if (text == nullptr) throw InputError("a text is null");
  return text;
}

}  // namespace

mmusim_checker* mmusim_check_open(unsigned features, unsigned physical_bits) {
  try {
    return new mmusim_checker{features_from_flags(features, physical_bits)};
  } catch (const std::exception&) {
    return nullptr;
  }
}

void mmusim_check_close(mmusim_checker* checker) { delete checker; }

int mmusim_check_waive(mmusim_checker* checker, const char* rule) {
  return guarded(checker, [&] {
    checker->open_waivers().add(given(rule));
    return MMUSIM_CHECK_FINE;
  });
}

int mmusim_check_read_waivers(mmusim_checker* checker, const char* path) {
  return guarded(checker, [&] {
    LineReader lines(as_utf8(open_file(given(path))));
    checker->open_waivers().read(lines);
    return MMUSIM_CHECK_FINE;
  });
}

int mmusim_check_request(mmusim_checker* checker, unsigned hart, mmusim_word id, mmusim_word address, unsigned flags,
                         mmusim_word satp, mmusim_word hgatp) {
  return tell(checker, hart, [&] {
    return Translate{request_from_flags(checker->features, address, flags, satp, hgatp), 0, {}, {}, id};
  });
}

int mmusim_check_answer(mmusim_checker* checker, unsigned hart, mmusim_word id, mmusim_word physical, int memory_type) {
  return tell(checker, hart, [&] { return Answered{id, translation_to(physical, memory_type)}; });
}

int mmusim_check_fault(mmusim_checker* checker, unsigned hart, mmusim_word id, int cause, mmusim_word guest_physical) {
  return tell(checker, hart, [&] {
    return Answered{id, {std::nullopt, cause >= 0 ? std::optional<u64>(cause) : std::nullopt, guest_physical}};
  });
}

int mmusim_check_abort(mmusim_checker* checker, unsigned hart, mmusim_word id) {
  return tell(checker, hart, [&] { return Abort{false, id}; });
}

// A core calls this in nearly every cycle, so all that a known answer needs is inlined.
[[gnu::flatten]] int mmusim_check_hit(mmusim_checker* checker, unsigned hart, mmusim_word address, unsigned flags,
                                      mmusim_word satp, mmusim_word hgatp, mmusim_word physical, int memory_type) {
  return guarded(checker, [&] {
    return raw(checker->monitor().hear(hart, request_from_flags(checker->features, address, flags, satp, hgatp),
                                       translation_to(physical, memory_type)));
  });
}

int mmusim_check_fence(mmusim_checker* checker, unsigned hart, unsigned flags, mmusim_word address, unsigned id,
                       mmusim_word hgatp) {
  return tell(checker, hart, [&] { return fence_from_flags(checker->features, flags, address, id, hgatp); });
}

int mmusim_check_pmp(mmusim_checker* checker, unsigned hart, unsigned index, unsigned config, mmusim_word address) {
  return tell(checker, hart, [&] {
    if (index >= SetPmp::most_entries || config > 0xff) throw InputError("PMP has 16 entries, with 8 bits of flags");
    return SetPmp{index, static_cast<u8>(config), address};
  });
}

int mmusim_check_restart(mmusim_checker* checker, unsigned hart) {
  return tell(checker, hart, [] { return Restart{}; });
}

int mmusim_check_read(mmusim_checker* checker, unsigned hart, mmusim_word address, mmusim_word value, int has_failed) {
  return tell(checker, hart, [&] {
    return Accessed{{PhysicalAddress{address}, checker->word(value, has_failed != 0)}, false};
  });
}

int mmusim_check_write(mmusim_checker* checker, unsigned hart, mmusim_word address, mmusim_word value) {
  return tell(checker, hart, [&] { return Accessed{{PhysicalAddress{address}, checker->word(value)}, true}; });
}

int mmusim_check_store(mmusim_checker* checker, mmusim_word address, mmusim_word value) {
  return tell(checker, 0, [&] { return SetEntry{PhysicalAddress{address}, checker->word(value)}; });
}

int mmusim_check_line(mmusim_checker* checker, const char* line) {
  return guarded(checker, [&]() -> int {
    const std::string_view text = given(line);
    Operation operation;
    if (!parse_operation(text.substr(0, text.find_last_not_of("\r\n") + 1), checker->features.is_rv32, operation))
      return MMUSIM_CHECK_FINE;
    return raw(checker->monitor().hear(operation));
  });
}

const char* mmusim_check_message(mmusim_checker* checker) {
  if (checker == nullptr) return "there is no checker";
  if (checker->has_failed) return checker->error.data();
  return checker->started ? checker->started->violation().report.c_str() : "";
}

const char* mmusim_check_rule(mmusim_checker* checker) {
  if (mmusim_check_mismatches(checker) == 0) return "";
  return text_of(checker, [&] { return checker->monitor().violation().broken.name(); });
}

const char* mmusim_check_summary(mmusim_checker* checker) {
  return text_of(checker, [&] { return checker->monitor().summary(); });
}

mmusim_word mmusim_check_compared(mmusim_checker* checker) {
  return checker != nullptr && checker->started ? checker->started->counts().compared : 0;
}

mmusim_word mmusim_check_mismatches(mmusim_checker* checker) {
  return checker != nullptr && checker->started ? checker->started->findings().mismatches() : 0;
}
