// Shares one TLB and one walker between the two ports. One request is served in each cycle.
//
// One port has the turn. It wins a tie, and a port whose walk starts keeps the turn until it is answered or aborts. So
// the other port's hits are served during the walk, and cannot take the new entry away before it has been used.
module mmu_arbiter (
    input wire clk_i,
    input wire rst_ni,  // Synchronous.

    input  wire        req_valid_i,
    input  wire        req_abort_i,
    input  wire [63:0] req_vaddr_i,
    input  wire        req_store_i,
    input  wire        req_fetch_i,
    input  wire        req_hlvx_i,
    input  wire        req_user_i,
    input  wire        req_machine_i,
    input  wire        req_guest_i,
    output wire        resp_valid_o,

    input  wire        fetch_req_valid_i,
    input  wire        fetch_req_abort_i,
    input  wire [63:0] fetch_req_vaddr_i,
    input  wire        fetch_req_user_i,
    input  wire        fetch_req_machine_i,
    input  wire        fetch_req_guest_i,
    output wire        fetch_resp_valid_o,

    // The request that is served, and what becomes of it.
    output wire        valid_o,
    output wire [63:0] vaddr_o,
    output wire        store_o,
    output wire        fetch_o,
    output wire        hlvx_o,
    output wire        user_o,
    output wire        machine_o,
    output wire        guest_o,
    input  wire        answered_i,
    input  wire        walk_starts_i,

    input  wire walk_busy_i,
    input  wire walk_faults_i,  // The walk ends in this cycle, and its port must be served.
    output wire walk_abort_o
);
  localparam FIRST = 1'b0, SECOND = 1'b1;

  reg  turn_q;
  wire turn_waits = walk_busy_i && !walk_faults_i;
  wire tie = req_valid_i && fetch_req_valid_i;
  wire port = turn_waits ? !turn_q : tie ? turn_q : fetch_req_valid_i;

  assign valid_o = port == FIRST ? req_valid_i : fetch_req_valid_i;
  assign vaddr_o = port == FIRST ? req_vaddr_i : fetch_req_vaddr_i;
  assign user_o = port == FIRST ? req_user_i : fetch_req_user_i;
  assign machine_o = port == FIRST ? req_machine_i : fetch_req_machine_i;
  assign guest_o = port == FIRST ? req_guest_i : fetch_req_guest_i;
  assign store_o = port == FIRST && req_store_i;
  assign hlvx_o = port == FIRST && req_hlvx_i;
  assign fetch_o = port == SECOND || req_fetch_i;

  assign resp_valid_o = answered_i && port == FIRST;
  assign fetch_resp_valid_o = answered_i && port == SECOND;
  assign walk_abort_o = walk_busy_i && (turn_q == FIRST ? req_abort_i : fetch_req_abort_i);

  always @(posedge clk_i) begin : pass_the_turn
    if (!rst_ni) turn_q <= FIRST;
    else if (walk_starts_i) turn_q <= port;
    else if (walk_abort_o) turn_q <= !turn_q;
    else if (answered_i) turn_q <= !port;
  end
endmodule
