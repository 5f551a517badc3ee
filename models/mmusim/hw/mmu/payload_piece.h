// A part of somebody else's payload, to be sent on its own. An interconnect may not change a payload's length.
#pragma once

#include <mmusim/regs/initiator.h>

namespace mmusim {

/// It shares the whole's data and extensions, and has the byte enables that fall within it.
class PayloadPiece : public tlm::tlm_generic_payload {
 public:
  PayloadPiece(const tlm::tlm_generic_payload& whole, unsigned offset, unsigned bytes) {
    Transfer{whole.get_command(), whole.get_address() + offset, {whole.get_data_ptr() + offset, bytes}}.fill(*this);
    for (unsigned index = 0; index < tlm::max_num_extensions(); ++index)
      set_extension(index, whole.get_extension(index));
    if (whole.get_byte_enable_ptr() == nullptr) return;
    for (unsigned index = offset; index < offset + bytes; ++index)
      enables_.push_back(whole.get_byte_enable_ptr()[index % whole.get_byte_enable_length()]);
    set_byte_enable_ptr(enables_.data());
    set_byte_enable_length(bytes);
  }
  PayloadPiece(const PayloadPiece&) = delete;
  PayloadPiece& operator=(const PayloadPiece&) = delete;
  ~PayloadPiece() override { let_go_of_extensions(*this); }

 private:
  std::vector<u8> enables_;
};

}  // namespace mmusim
