#include <mmusim/trace/text/lackey_simd.h>

#if defined(__SSE2__)
#include <emmintrin.h>

#include <cstring>

namespace mmusim {
namespace {

using Bytes16 = u8 __attribute__((vector_size(16)));

constexpr std::size_t scan_bytes = 64;
constexpr std::size_t most_lines_ahead = 256;

__m128i load_16(const char* at) { return _mm_loadu_si128(reinterpret_cast<const __m128i*>(at)); }
u64 matches(__m128i bytes, char wanted) {
  return static_cast<u32>(_mm_movemask_epi8(_mm_cmpeq_epi8(bytes, _mm_set1_epi8(wanted))));
}
Bytes16 as_bytes(__m128i bytes) { return reinterpret_cast<Bytes16>(bytes); }
__m128i within(__m128i bytes, u8 first, u8 last) {
  return reinterpret_cast<__m128i>(as_bytes(bytes) - first <= static_cast<u8>(last - first));
}

/// The first three bytes of a record, and its kind, indexed by the second byte.
struct LackeyMarks {
  std::array<u32, 256> prefix{};
  std::array<AccessKind, 256> kind{};

  constexpr LackeyMarks() {
    for (u32& unmatched : prefix) unmatched = ~0U;
    add('I', ' ', AccessKind::fetch);
    add(' ', 'L', AccessKind::load);
    add(' ', 'S', AccessKind::store);
    add(' ', 'M', AccessKind::store);
  }
  constexpr void add(u8 first, u8 second, AccessKind meaning) {
    prefix[second] = first | (u32{second} << 8) | (u32{' '} << 16);
    kind[second] = meaning;
  }
};
constexpr LackeyMarks lackey_marks;

/// Parses the line from `line` up to the newline at `end`, with no branch that a valid line could take either way.
inline bool parse_lackey_line(const char* line, const char* end, Reference& into) {
  u32 head = 0;
  std::memcpy(&head, line, sizeof head);
  const u8 mark = static_cast<u8>(head >> 8);

  const __m128i text = load_16(line + 3);
  const __m128i letters = within(text, 'a', 'f');
  const auto hex = static_cast<u32>(_mm_movemask_epi8(_mm_or_si128(letters, within(text, '0', '9'))));
  const auto digits = static_cast<unsigned>(__builtin_ctz(~hex));
  const auto nibbles = reinterpret_cast<__m128i>((as_bytes(text) + (as_bytes(letters) & 9)) & 0x0f);
  const __m128i pairs =
      _mm_and_si128(_mm_or_si128(_mm_slli_epi16(nibbles, 4), _mm_srli_epi16(nibbles, 8)), _mm_set1_epi16(0xff));
  const u64 all_16 = __builtin_bswap64(static_cast<u64>(_mm_cvtsi128_si64(_mm_packus_epi16(pairs, pairs))));

  const char* const comma = line + 3 + digits;
  const auto size_digits = static_cast<u64>(end - comma - 1);
  const unsigned first = static_cast<u8>(comma[1]) - unsigned{'0'};
  const unsigned last = static_cast<u8>(comma[1 + (~size_digits & 1)]) - unsigned{'0'};
  into.address = VirtualAddress{all_16 >> ((64 - 4 * digits) & 63)};
  into.thread = 0;
  into.size = static_cast<u16>(last + (size_digits - 1) * 10 * first);
  into.kind = lackey_marks.kind[mark];

  return (head & 0xffffff) == lackey_marks.prefix[mark] && digits - 1 < 15 && *comma == ',' && size_digits - 1 < 2 &&
         first - 1 < 9 && last < 10;
}

/// Appends the places of the newlines among 64 bytes. Few bytes of a trace hold more than five.
inline u32* find_newlines(const char* text, u32 offset, u32* places) {
  u64 found = 0;
  for (std::size_t part = 0; part < scan_bytes; part += 16)
    found |= matches(load_16(text + offset + part), '\n') << part;
  do {
#pragma GCC unroll 5
    for (int step = 0; step < 5; ++step) {
      *places = offset + static_cast<u32>(__builtin_ctzll(found | bit(63)));
      places += found != 0 ? 1 : 0;
      found &= found - 1;
    }
  } while (found != 0);
  return places;
}

}  // namespace

ParsedRun parse_lackey_run(std::string_view text, Span<Reference> into) {
  // Finding the newlines first frees each line from waiting for the length of the one before.
  std::array<u32, most_lines_ahead + scan_bytes + 1> ends;
  std::size_t start = 0;
  std::size_t lines = 0;
  u64 address_bits = 0;
  std::size_t ahead = 1;  // Grows, so that a text in another layout wastes little.
  for (u32 scanned = 0; scanned + 2 * scan_bytes <= text.size(); ahead = std::min(ahead * 4, most_lines_ahead)) {
    u32* last = ends.data();
    for (; last < ends.data() + ahead && scanned + 2 * scan_bytes <= text.size(); scanned += scan_bytes) {
      last = find_newlines(text.data(), scanned, last);
    }
    for (const u32* end = ends.data(); end != last; ++end, ++lines) {
      if (lines == into.size() || !parse_lackey_line(text.data() + start, text.data() + *end, into[lines])) {
        return {start, lines, address_bits};
      }
      address_bits |= into[lines].address.value;
      start = *end + 1;
    }
  }
  return {start, lines, address_bits};
}

}  // namespace mmusim

#else

mmusim::ParsedRun mmusim::parse_lackey_run(std::string_view, Span<Reference>) { return {}; }

#endif
