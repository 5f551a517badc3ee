// The layout of an .mmt file, shared by its reader and writer. docs/mmt.md is the specification.
#pragma once

#include <mmusim/trace/record.h>

#include <cstring>
#include <string_view>

namespace mmusim::mmt {

static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "the structures below are copied to and from files");

inline constexpr std::string_view magic = "\x89MMT\r\n\x1a\n";
inline constexpr u32 version = 5;  ///< Each earlier one is a part of this.
inline constexpr u32 max_block_references = 1U << 18;
inline constexpr u32 max_block_bytes = 1U << 22;
inline constexpr u32 max_shapes = 256;

struct FileHeader {
  u64 magic;
  u32 version;
  u32 checksum;  ///< Of the fields above.
};

enum class BlockType : u32 { references = 1, events = 2, end = 3, bubbles = 4, operations = 5, symbols = 6, owned = 7 };

struct BlockHeader {
  BlockType type;
  u32 sequence;
  ProcessId process;
  u32 count;
  u32 stored_bytes;
  u32 raw_bytes;
  u32 payload_checksum;
  u32 checksum;  ///< Of the fields above.
};

/// All of a reference but its address, and how many bytes the address's delta takes.
struct Shape {
  u32 thread;
  u16 size;
  AccessKind kind;
  u8 delta_bytes;
};

/// `EventRecord::flags`. The last two are from version 5.
inline constexpr u8 shared_flag = 1;
inline constexpr u8 past_flag = 2;
inline constexpr u8 tells_waits_flag = 4;

/// Followed by `name_bytes` of name.
struct EventRecord {
  TraceEventKind kind;
  PageFlags protection;
  Backing backing;
  u8 flags;
  Advice advice;
  u8 reserved;  ///< From version 2, a Hint.
  u16 name_bytes;
  u64 start;
  u64 length;
  u64 offset;
  u32 child;   ///< For a map, the identity.
  u32 thread;  ///< From version 3.
};

static_assert(sizeof(FileHeader) == 16 && sizeof(BlockHeader) == 32 && sizeof(Shape) == 8 && sizeof(EventRecord) == 40);

template <class Plain>
std::string_view bytes_of(const Plain& value) {
  return {reinterpret_cast<const char*>(&value), sizeof value};
}

template <class Plain>
Plain load(const char* bytes) {
  Plain value;
  std::memcpy(&value, bytes, sizeof value);
  return value;
}

u32 checksum(std::string_view bytes);

template <class Header>
u32 header_checksum(const Header& header) {
  return checksum(bytes_of(header).substr(0, sizeof header - sizeof header.checksum));
}

/// Appends `event` to a block's payload. Throws an InputError if a reader would refuse it.
void encode_event(const TraceEvent& event, std::string& payload);
/// False if the payload is not exactly `count` valid events.
bool decode_events(std::string_view payload, u32 count, std::vector<TraceEvent>& events);

}  // namespace mmusim::mmt
