// A hashed table: each bucket holds its first entry itself, and links to those that collide with it. An entry is a
// tag, a RISC-V leaf and a link, in 32 bytes. Any number of entries may name one frame.
#include <mmusim/paging/builtin.h>
#include <mmusim/paging/hashing.h>
#include <mmusim/paging/riscv.h>

#include <fmt/format.h>

#include <algorithm>

namespace mmusim {
namespace {

/// The words of an entry, which also stand in for the levels of a walk.
enum HashedWord : u8 { tag_word, leaf_word, link_word };
constexpr u64 hashed_entry_bytes = 32;

PhysicalAddress word_at(PhysicalAddress entry, HashedWord word) { return entry + word * sizeof(u64); }
PhysicalAddress bucket_at(const HashRoot& root, u64 tag) {
  return root.table + root.bucket_of(tag) * hashed_entry_bytes;
}

class HashedTables final : public HashTables {
 public:
  HashedTables(PageSize page_size, const EntryCodec& codec, TableMemory& memory, u64 frames)
      : HashTables(page_size), codec_(codec), memory_(memory), bucket_bits_(ceil_log2(frames)) {}

  HashRoot root() override {
    if (!root_)
      root_.emplace(memory_.allocate(bit(bucket_bits_) * hashed_entry_bytes, HashRoot::alignment), bucket_bits_);
    return *root_;
  }

  void insert(u64 tag, PhysicalAddress frame, PageFlags flags) override {
    Chain& chain = chain_of(tag);
    const bool collides = chain[0].tag != 0;
    if (collides) chain.push_back({memory_.allocate(hashed_entry_bytes, sizeof(u64)), 0});
    Link& link = collides ? chain.back() : chain[0];
    link.tag = tag;
    write(link.entry, leaf_word, codec_.encode_leaf(frame, flags, 0));
    write(link.entry, tag_word, tag);
    if (collides) write(chain[chain.size() - 2].entry, link_word, link.entry.value);
  }

  PageFlags erase(u64 tag) override {
    Chain& chain = chain_of(tag);
    const auto link = find(chain, tag);
    const PageFlags flags = leaf_in(link->entry).flags;
    if (link == chain.begin()) {
      write(link->entry, tag_word, link->tag = 0);
      return flags;
    }
    write(std::prev(link)->entry, link_word, std::next(link) == chain.end() ? 0 : std::next(link)->entry.value);
    memory_.release(link->entry, hashed_entry_bytes);
    chain.erase(link);
    return flags;
  }

  PageFlags change(u64 tag, PageFlags clear, PageFlags set) override {
    const PhysicalAddress entry = find(chain_of(tag), tag)->entry;
    const DecodedEntry leaf = leaf_in(entry);
    if (const PageFlags flags = (leaf.flags & ~clear) | set; flags != leaf.flags)
      write(entry, leaf_word, codec_.encode_leaf(leaf.address, flags, 0));
    return leaf.flags;
  }

 private:
  struct Link {
    PhysicalAddress entry;
    u64 tag;
  };
  using Chain = std::vector<Link>;

  Chain& chain_of(u64 tag) {
    return chains_.try_emplace(root_->bucket_of(tag), 1, Link{bucket_at(*root_, tag), 0}).first->second;
  }
  static Chain::iterator find(Chain& chain, u64 tag) {
    return std::find_if(chain.begin(), chain.end(), [&](const Link& link) { return link.tag == tag; });
  }
  DecodedEntry leaf_in(PhysicalAddress entry) {
    return codec_.decode(memory_.read(word_at(entry, leaf_word), sizeof(u64)), 0);
  }
  void write(PhysicalAddress entry, HashedWord word, u64 value) {
    memory_.write(word_at(entry, word), sizeof(u64), value);
  }

  const EntryCodec& codec_;
  TableMemory& memory_;
  unsigned bucket_bits_;
  std::optional<HashRoot> root_;
  std::unordered_map<u64, Chain> chains_;  ///< By bucket.
};

class HashedFormat final : public TableFormat {
 public:
  explicit HashedFormat(const Geometry& geometry)
      : TableFormat(geometry), codec_(make_riscv_codec(geometry.page_size)) {}

  void enter(Walk& walk) const override {
    read_word(walk, bucket_at(HashRoot(walk.root), tag_of(walk, geometry().page_size)), tag_word);
  }

  void resume(Walk& walk, u64 seen) const override {
    const PageSize size = geometry().page_size;
    if (walk.cursor.level == tag_word)
      return read_word(walk, walk.cursor.table, seen == tag_of(walk, size) ? leaf_word : link_word);
    if (walk.cursor.level == link_word) {
      if (seen == 0) return walk.fail(Fault::not_present);
      if (++walk.links > Walk::most_links) return walk.fail(Fault::malformed);
      return read_word(walk, PhysicalAddress{seen}, tag_word);
    }
    const u64 word = walk.word_after(seen);
    const DecodedEntry leaf = codec_->decode(word, 0);
    if (leaf.kind != DecodedEntry::Kind::leaf)
      return walk.fail(leaf.kind == DecodedEntry::Kind::absent ? Fault::not_present : Fault::malformed);
    walk.arrive({size.base(walk.access.address), leaf.address, size, walk.asid, leaf.flags}, word,
                codec_->usage_bits(walk.needs));
  }

  std::string explain(const Walk& walk, u64 word) const override {
    if (walk.cursor.level == tag_word)
      return word == tag_of(walk, geometry().page_size) ? "the tag matches" : "not this page's tag";
    if (walk.cursor.level == link_word) return word == 0 ? "the chain ends" : fmt::format("entry at {:#x}", word);
    const DecodedEntry leaf = codec_->decode(word, 0);
    return fmt::format("frame {:#x}, {}", leaf.address.value, describe(leaf.flags));
  }

  std::unique_ptr<TableSet> make_tables(TableMemory& memory, u64 frames) const override {
    return std::make_unique<HashedTables>(geometry().page_size, *codec_, memory, frames);
  }

 private:
  static void read_word(Walk& walk, PhysicalAddress entry, HashedWord word) {
    walk.cursor.table = entry;
    walk.cursor.level = word;
    walk.read(word_at(entry, word), sizeof(u64));
  }

  std::unique_ptr<EntryCodec> codec_;
};

}  // namespace

std::unique_ptr<TableFormat> make_hashed(const PagingConfig& config) {
  return std::make_unique<HashedFormat>(hashed_geometry(config, 8, 56));
}

}  // namespace mmusim
