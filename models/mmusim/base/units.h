// Numbers as people type and read them: 4K, 4 KiB, 0x1000, 1e6, 10ms, 3.2 GHz.
#pragma once

#include <mmusim/base/types.h>

#include <optional>
#include <string>
#include <string_view>

namespace mmusim {

/// Digits alone in base 10 or 16, the latter with or without 0x. Nothing if they are not, or overflow.
std::optional<u64> parse_digits(std::string_view text, unsigned base);

// These throw an InputError that quotes the text and shows a valid spelling.

/// Bytes, or a number of entries or frames: K, M, G and T are powers of 1024.
u64 parse_size(std::string_view text);
/// A number of references or events: K, M and G are powers of 1000.
u64 parse_count(std::string_view text);
u64 parse_hertz(std::string_view text);
/// Cycles, or a time, which is rounded to the nearest cycle of this clock.
Cycles parse_duration(std::string_view text, u64 hertz);
/// A decimal number. A per cent sign divides it by 100.
double parse_real(std::string_view text);
bool parse_bool(std::string_view text);

/// The one spelling of a time, so that 10ms and 0.01 S agree. Nothing if `text` is not a time.
std::optional<std::string> spell_time(std::string_view text);

/// Exact: `4 KiB`, or `4100 B`.
std::string format_size(u64 bytes);
/// To three figures: `10.7 MiB`.
std::string format_rough_size(u64 bytes);
/// `1,234,567`.
std::string format_count(u64 count);
std::string format_seconds(double seconds);

}  // namespace mmusim
