#include <mmusim/trace/mmt/symbol_codec.h>

namespace mmusim::mmt {
namespace {

constexpr u8 code_entry = 0;  // The entry of an owner starts with one more than its kind.
constexpr std::size_t most_lines = 4096;
constexpr std::size_t most_owned = bit(24);

static_assert(sizeof(NamedCode::Line) == 16 && sizeof(OwnedRange) == 24);

/// Fills payloads one after another, each with whole entries.
class EntryWriter {
 public:
  void begin_entry() {
    if (payloads.empty() || payloads.back().bytes.size() > max_block_bytes / 2) payloads.emplace_back();
    ++payloads.back().count;
  }
  bool is_first_entry() const { return payloads.back().count == 1; }

  template <class Plain>
  void put(const Plain& value) {
    payloads.back().bytes += bytes_of(value);
  }
  void put_text(std::string_view text) {
    text = text.substr(0, TraceEvent::max_name);
    put(static_cast<u16>(text.size()));
    payloads.back().bytes += text;
  }
  void put_place(const SourcePlace& place) {
    for (const std::string* text : {&place.object, &place.function, &place.file}) put_text(*text);
  }

  std::vector<Payload> payloads;
};

/// Past the end it gives zeros, and is no longer sound.
class EntryReader {
 public:
  explicit EntryReader(std::string_view payload) : rest_(payload) {}

  bool is_sound() const { return is_sound_; }
  bool is_done() const { return is_sound_ && rest_.empty(); }
  void require(bool holds) { is_sound_ = is_sound_ && holds; }

  template <class Plain>
  Plain take() {
    const std::string_view bytes = take_bytes(sizeof(Plain));
    return is_sound_ ? load<Plain>(bytes.data()) : Plain{};
  }
  std::string take_text() { return std::string(take_bytes(take<u16>())); }
  SourcePlace take_place() { return {take_text(), take_text(), take_text()}; }

 private:
  std::string_view take_bytes(std::size_t count) {
    require(count <= rest_.size());
    const std::string_view bytes = rest_.substr(0, count);
    rest_.remove_prefix(bytes.size());
    return bytes;
  }

  std::string_view rest_;
  bool is_sound_ = true;
};

void put_code(EntryWriter& writer, const SourcePlace& place, Span<const NamedCode::Line> lines) {
  writer.begin_entry();
  writer.put(code_entry);
  writer.put_place(place);
  writer.put(static_cast<u32>(lines.size()));
  u64 end = 0;
  for (const NamedCode::Line& line : lines) {
    writer.put(NamedCode::Line{line.offset - end, line.bytes, line.number});
    end = line.offset + line.bytes;
  }
}

NamedCode take_code(EntryReader& reader) {
  NamedCode code{reader.take_place(), {}};
  u64 end = 0;
  for (u32 left = reader.take<u32>(); left > 0 && reader.is_sound(); --left) {
    NamedCode::Line& line = code.lines.emplace_back(reader.take<NamedCode::Line>());
    line.offset += end;
    end = line.offset + line.bytes;
  }
  return code;
}

void put_owner(EntryWriter& writer, const DataOwner& owner) {
  writer.begin_entry();
  writer.put(static_cast<u8>(raw(owner.kind) + 1));
  writer.put_place(owner.place);
  writer.put(owner.place.line);
  writer.put(owner.offset);
  writer.put(owner.number);
  writer.put_text(owner.name);
}

DataOwner take_owner(EntryReader& reader, u8 entry) {
  reader.require(entry <= owner_kind_names.size());
  DataOwner owner;
  owner.kind = static_cast<OwnerKind>(entry - 1);
  owner.place = reader.take_place();
  owner.place.line = reader.take<u32>();
  owner.offset = reader.take<u64>();
  owner.number = reader.take<u32>();
  owner.name = reader.take_text();
  return owner;
}

}  // namespace

std::vector<Payload> encode_symbols(const NewSymbols& symbols) {
  EntryWriter writer;
  writer.payloads.emplace_back();
  for (const NamedCode& code : symbols.code) {
    for (std::size_t first = 0; first < code.lines.size(); first += most_lines)
      put_code(writer, code.place, Span<const NamedCode::Line>(code.lines).from(first).first(most_lines));
  }
  for (const DataOwner& owner : symbols.owners) put_owner(writer, owner);
  return std::move(writer.payloads);
}

bool decode_symbols(std::string_view payload, u32 count, NewSymbols& symbols) {
  EntryReader reader(payload);
  for (; count > 0 && reader.is_sound(); --count) {
    if (const auto entry = reader.take<u8>(); entry == code_entry) {
      symbols.code.push_back(take_code(reader));
    } else {
      symbols.owners.push_back(take_owner(reader, entry));
    }
  }
  return reader.is_done();
}

/// Each is stored as a step from the one before, which compresses far better.
std::vector<Payload> encode_owned(const std::vector<OwnedRange>& owned) {
  EntryWriter writer;
  OwnedRange last;
  for (const OwnedRange& range : owned) {
    writer.begin_entry();
    if (writer.is_first_entry()) last = {};
    writer.put(OwnedRange{range.reference - last.reference, range.owner, range.start - last.start.value, range.bytes});
    last = range;
  }
  return std::move(writer.payloads);
}

bool decode_owned(std::string_view payload, u32 count, std::vector<OwnedRange>& owned) {
  EntryReader reader(payload);
  reader.require(owned.size() + count <= most_owned);
  for (OwnedRange last; count > 0 && reader.is_sound(); --count) {
    const auto step = reader.take<OwnedRange>();
    last = {last.reference + step.reference, step.owner, last.start + step.start.value, step.bytes};
    reader.require(owned.empty() || owned.back().reference <= last.reference);
    owned.push_back(last);
  }
  return reader.is_done();
}

}  // namespace mmusim::mmt
