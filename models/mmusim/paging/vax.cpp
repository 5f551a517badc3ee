// The VAX: a linear table of 512-byte pages, whose entries have a protection code and a modify bit, but no reference
// bit.
#include <mmusim/paging/builtin.h>
#include <mmusim/paging/radix.h>

namespace mmusim {
namespace {

/// VAX Architecture Reference Manual, "Page Table Entry". The supervisor here is kernel mode.
class VaxCodec final : public EntryCodec {
 public:
  DecodedEntry decode(u64 word, unsigned /*height*/) const override {
    if ((word & valid) == 0) return {};
    const u64 code = word >> code_position & 0xf;
    if (code == reserved) return {DecodedEntry::Kind::malformed, PageFlags::none, {}};
    const bool user = code == user_write || code >= user_read_supervisor_write;
    const bool kernel_writes = code != kernel_read && code != executive_read && code != supervisor_read;
    const PageFlags rights =
        PageFlags::read | PageFlags::execute | flag_if(user ? code == user_write : kernel_writes, PageFlags::write);
    return {DecodedEntry::Kind::leaf,
            flag_if(code != no_access, rights) | (user ? PageFlags::user : PageFlags::global) | PageFlags::accessed |
                flag_if((word & modified) != 0, PageFlags::dirty),
            PhysicalAddress{(word & low_bits(21)) << 9}};
  }

  u64 encode_leaf(PhysicalAddress frame, PageFlags flags, unsigned /*height*/) const override {
    const bool user = has(flags, PageFlags::user);
    const u64 writable = user ? user_write : kernel_write;
    const u64 read_only = user ? user_read : kernel_read;
    return valid | (has(flags, PageFlags::write) ? writable : read_only) << code_position | usage_bits(flags) |
           frame.value >> 9;
  }

  u64 encode_table(PhysicalAddress /*table*/) const override { return 0; }  // There is one level.
  u64 usage_bits(PageFlags usage) const override { return has(usage, PageFlags::dirty) ? modified : 0; }

 private:
  static constexpr u64 valid = bit(31);
  static constexpr u64 modified = bit(26);
  static constexpr unsigned code_position = 27;
  enum Code : u8 {
    no_access,
    reserved,
    kernel_write,
    kernel_read,
    user_write,
    executive_read = 7,
    supervisor_read = 11,
    user_read_supervisor_write,
    user_read = 15
  };
};

}  // namespace

std::unique_ptr<TableFormat> make_vax(const PagingConfig& /*config*/) {
  RadixShape shape{PageSize::from_shift(9), {22}, 4, 30, false, true};
  shape.traits.supervisor_reaches_user = true;
  shape.traits.has_accessed_bit = false;
  shape.traits.most_asid_bits = 0;
  return std::make_unique<RadixFormat>(shape, std::make_unique<VaxCodec>());
}

}  // namespace mmusim
