// How the MMU serves a payload that crosses a page.
#include <mmusim/hw/mmu.h>
#include <mmusim/hw/mmu/payload_piece.h>

namespace mmusim {

/// Every page is translated before any byte moves, so a fault leaves memory as it was.
void Mmu::serve_across_pages(tlm::tlm_generic_payload& payload, Access access, AccessInfo& info, Timeline& time) {
  std::deque<PayloadPiece> pieces;
  for (unsigned done = 0; done < payload.get_data_length(); done += pieces.back().get_data_length()) {
    const u64 room = page_size_.room(access.address + done);
    pieces.emplace_back(payload, done, static_cast<unsigned>(std::min<u64>(payload.get_data_length() - done, room)));
  }
  std::vector<Translation> translations;
  for (u64 epoch = state_.epoch; translations.size() < pieces.size();) {
    const PayloadPiece& piece = pieces[translations.size()];
    access.address = VirtualAddress{piece.get_address()};
    translate(access, piece.get_data_length(), info, time);
    if (info.outcome.fault != Fault::none) return raise(info.outcome, access, payload);
    // An invalidation while one page was walked may have been for those before it.
    const bool starts_again = std::exchange(epoch, state_.epoch) != state_.epoch && !translations.empty();
    if (starts_again) {
      translations.clear();
    } else {
      translations.push_back(info.outcome.translation);
    }
  }
  for (std::size_t index = 0; index < pieces.size() && (payload.is_read() || payload.is_write()); ++index) {
    access.address = VirtualAddress{pieces[index].get_address()};
    forward(pieces[index], access, translations[index], time);
    if (!pieces[index].is_response_ok()) return payload.set_response_status(pieces[index].get_response_status());
  }
  payload.set_response_status(tlm::TLM_OK_RESPONSE);
}

}  // namespace mmusim
