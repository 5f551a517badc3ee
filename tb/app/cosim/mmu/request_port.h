// One port on which an MMU takes requests and answers them, held or pipelined, in order or by tag.
#pragma once

#include <cosim/rtl/clocked_design.h>

#include <mmusim/check/checker.h>

namespace mmusim::cosim {

struct Pending {
  check::OpenRequest open;
  u64 id = 0;  ///< Counts all requests.
  u64 tag = 0;
  bool is_taken = false;  ///< By a pipelined port.
  bool is_logged = false;
  bool has_met_another = false;
};

class RequestPort {
 public:
  /// What the design shows in one cycle.
  struct Outputs {
    bool is_ready = false;
    std::optional<check::Answer> answer;
    u64 tag = 0;
  };

  RequestPort(const ClockedDesign& design, const std::string& prefix) : pins_{design, prefix} {}

  bool exists() const { return pins_.req_valid_i.exists(); }
  bool has_room() const;
  /// From the next cycle on, until it is answered or taken.
  void present(Pending request);
  /// Drops all of its requests, and in the next cycle tells the design so.
  void abort();
  void drop_all();

  Outputs outputs() const;
  /// After the clock's edge. Gives the request that has been answered, if any has.
  std::optional<Pending> advance(const Outputs& outputs, check::Moment now, u64 junk);

  /// The oldest first.
  std::vector<Pending>& pending() { return pending_; }
  const std::vector<Pending>& pending() const { return pending_; }

 private:
  static constexpr u64 most_outstanding = 8;

  struct Pins {
    const ClockedDesign& design;
    std::string prefix;
#define MMUSIM_PORT_PIN(name) Pin name = design.pin(prefix + #name);
    // clang-format off
    MMUSIM_PORT_PIN(req_valid_i) MMUSIM_PORT_PIN(req_vaddr_i) MMUSIM_PORT_PIN(req_store_i) MMUSIM_PORT_PIN(req_fetch_i)
    MMUSIM_PORT_PIN(req_user_i) MMUSIM_PORT_PIN(req_machine_i) MMUSIM_PORT_PIN(req_guest_i) MMUSIM_PORT_PIN(req_hlv_i)
    MMUSIM_PORT_PIN(req_hlvx_i) MMUSIM_PORT_PIN(req_ready_o) MMUSIM_PORT_PIN(req_tag_i) MMUSIM_PORT_PIN(req_abort_i)
    MMUSIM_PORT_PIN(resp_valid_o) MMUSIM_PORT_PIN(resp_fault_o) MMUSIM_PORT_PIN(resp_paddr_o)
    MMUSIM_PORT_PIN(resp_cause_o) MMUSIM_PORT_PIN(resp_gpaddr_o) MMUSIM_PORT_PIN(resp_pbmt_o) MMUSIM_PORT_PIN(resp_tag_o)
    // clang-format on
  };

  bool is_presenting() const { return !pending_.empty() && !pending_.back().is_taken; }
  u64 free_tag();
  void withdraw(u64 junk) const;

  Pins pins_;
  std::vector<Pending> pending_;
  u64 last_tag_ = 0;
};

}  // namespace mmusim::cosim
