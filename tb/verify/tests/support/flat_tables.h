// Page tables in a plain byte array, walked with no machine around them.
#pragma once

#include <support/basics.h>

#include <mmusim/base/sparse_bytes.h>
#include <mmusim/paging/format.h>
#include <mmusim/paging/walking.h>

namespace mmusim::test {

class FlatTables final : public TableMemory {
 public:
  PhysicalAddress allocate(u64 bytes, u64 alignment) override {
    const u64 start = round_up(next_, alignment);
    next_ = start + bytes;
    in_use += bytes;
    return PhysicalAddress{start};
  }
  void release(PhysicalAddress /*address*/, u64 bytes) override { in_use -= bytes; }
  u64 read(PhysicalAddress address, unsigned bytes) override { return bytes_.read_word(address.value, bytes); }
  void write(PhysicalAddress address, unsigned bytes, u64 word) override {
    bytes_.write(address.value, {reinterpret_cast<const u8*>(&word), bytes});
  }

  u64 word(u64 address, unsigned bytes = 8) { return read(PhysicalAddress{address}, bytes); }
  void put(u64 address, u64 value, unsigned bytes = 8) { write(PhysicalAddress{address}, bytes, value); }

  Walk walk(const TableFormat& format, TableRoot root, u64 address, AccessKind kind = AccessKind::load,
            Privilege privilege = Privilege::user) {
    Walk walk;
    walk.access = {VirtualAddress{address}, kind, privilege};
    walk.root = root;
    walk.rights = plain_rights.of(walk.access);
    walk.needs = usage_for(kind);
    reads = 0;
    format.begin(walk);
    finish_walk(format, walk, [this](const Walk& at, u64& seen) {
      seen = read(at.step.address, at.step.bytes);
      if (at.step.kind == Step::Kind::update) write(at.step.address, at.step.bytes, at.step.desired);
      reads += at.step.kind == Step::Kind::read ? 1 : 0;
      return true;
    });
    return walk;
  }

  u64 in_use = 0;
  unsigned reads = 0;  ///< Of the last walk.

 private:
  SparseBytes bytes_;
  u64 next_ = 0x100000;
};

inline std::unique_ptr<TableFormat> format_named(const std::string& name) {
  PagingConfig config;
  config.format = name;
  return make_format(config);
}

}  // namespace mmusim::test
