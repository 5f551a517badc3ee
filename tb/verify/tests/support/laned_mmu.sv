// A pipelined Sv39 MMU for the tests, with what ours lacks. Requests that overlap go to four lanes in turn. Each lane is
// a whole tiny_mmu, so four walks may read memory at once, and a read's tag is its lane. A clear A or D bit faults.
//
// Answers come in any order, with their requests' tags. With -DIN_ORDER they come in order, and have none.
module laned_mmu (
    input logic clk_i,
    input logic rst_ni,

    input  logic        req_valid_i,
    output logic        req_ready_o,
    input  logic        req_abort_i,
    input  logic [63:0] req_vaddr_i,
    input  logic        req_store_i,
    input  logic        req_fetch_i,
    input  logic        req_user_i,
`ifndef IN_ORDER
    input  logic [ 2:0] req_tag_i,
    output logic [ 2:0] resp_tag_o,
`endif
    output logic        resp_valid_o,
    output logic        resp_fault_o,
    output logic [55:0] resp_paddr_o,

    input logic [63:0] satp_i,
    input logic        sum_i,
    input logic        mxr_i,

    input  logic        fence_i,
    input  logic        fence_by_vaddr_i,
    input  logic [63:0] fence_vaddr_i,
    input  logic        fence_by_asid_i,
    input  logic [15:0] fence_asid_i,
    output logic        busy_o,

    output logic        mem_valid_o,
    input  logic        mem_ready_i,
    output logic [55:0] mem_addr_o,
    output logic [ 1:0] mem_tag_o,
    input  logic        mem_rvalid_i,
    input  logic [ 1:0] mem_rtag_i,
    input  logic [63:0] mem_rdata_i
);
  localparam int LANES = 4;

  function automatic logic [1:0] lowest(input logic [LANES-1:0] lanes);
    lowest = 0;
    for (int lane = LANES - 1; lane >= 0; lane--) if (lanes[lane]) lowest = 2'(lane);
  endfunction

  logic [1:0] latest_q;
  logic [LANES-1:0] waiting_q, store_q, fetch_q, user_q;
  logic [63:0] vaddr_q[LANES];
  wire idle = waiting_q == 0;
  wire [1:0] next = idle ? 0 : latest_q + 1;

  logic [LANES-1:0] done, faults, walking, reading;
  logic [55:0] paddr[LANES], entry_address[LANES];
  wire [1:0] reader = mem_rtag_i;

  for (genvar lane = 0; lane < LANES; lane++) begin : lanes
    tiny_mmu mmu (
        .clock(clk_i), .reset(!rst_ni), .access_valid(waiting_q[lane]), .access_type({fetch_q[lane], store_q[lane]}),
        .access_address(vaddr_q[lane]), .supervisor(!user_q[lane]), .done(done[lane]), .page_fault(faults[lane]),
        .physical(paddr[lane]), .csr_satp(satp_i), .csr_sstatus({44'b0, mxr_i, sum_i, 18'b0}), .sfence(fence_i),
        .rs1_is_x0(!fence_by_vaddr_i), .rs2_is_x0(!fence_by_asid_i), .rs1(fence_vaddr_i), .rs2(fence_asid_i),
        .walking(walking[lane]), .load_valid(reading[lane]), .load_ready(mem_ready_i && mem_tag_o == lane),
        .load_address(entry_address[lane]), .data_valid(mem_rvalid_i && reader == lane), .data(mem_rdata_i));
  end

  // The walk of an aborted request goes on to its end, and its lane takes no other until then.
  assign req_ready_o = !waiting_q[next] && !walking[next];
  assign busy_o = walking != 0;
  wire taken = req_valid_i && req_ready_o;

  assign mem_valid_o = reading != 0;
  assign mem_tag_o = lowest(reading);
  assign mem_addr_o = entry_address[mem_tag_o];

  logic [1:0] answering;
  assign resp_valid_o = done[answering];
  assign resp_fault_o = faults[answering];
  assign resp_paddr_o = paddr[answering];

`ifdef IN_ORDER
  always_ff @(posedge clk_i) begin : follow
    if (resp_valid_o) answering <= answering + 1;
    if (idle) answering <= 0;
  end
`else
  logic [2:0] tag_q[LANES];
  always_ff @(posedge clk_i) if (taken) tag_q[next] <= req_tag_i;
  assign answering  = lowest(done);
  assign resp_tag_o = tag_q[answering];
`endif

  always_ff @(posedge clk_i) begin : take
    if (resp_valid_o) waiting_q[answering] <= 0;
    if (taken) begin
      {waiting_q[next], vaddr_q[next]} <= {1'b1, req_vaddr_i};
      {store_q[next], fetch_q[next], user_q[next]} <= {req_store_i, req_fetch_i, req_user_i};
      latest_q <= next;
    end
    if (req_abort_i || !rst_ni) waiting_q <= 0;
  end
endmodule
