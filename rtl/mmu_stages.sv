// Takes one request through the stages that are on, and ends with an entry for the TLB or with a fault.
//
//   mmu_walker ◄──► mmu_second_stage ◄──► mmu_memory_port ◄──► memory
//       │                 │                     │
//   page fault     guest-page fault        access fault
//
// A fence or an abort stops the walk at once, but busy_o stays high until memory has answered.
module mmu_stages #(
    parameter integer LEVELS = 4,
    parameter integer HOST_LEVELS = LEVELS,
    parameter integer PPN_BITS = 44,
    parameter integer SPACE_BITS = 13,
    parameter integer AD_UPDATE = 0,
    parameter integer SVPBMT = 0,
    parameter integer CACHE_ENTRIES = 4
) (
    input wire clk_i,
    input wire rst_ni,  // Synchronous.

    // The request is needed only with start_i, which may come while busy_o is low.
    input  wire                  start_i,
    input  wire [          63:0] vaddr_i,
    input  wire [  PPN_BITS-1:0] root_i,
    input  wire [SPACE_BITS-1:0] space_i,
    input  wire                  paged_i, nested_i, store_i, fetch_i, hlvx_i, user_i, sum_i, mxr_i,
    input  wire                  abort_i,
    output wire                  busy_o,

    input wire [PPN_BITS-1:0] host_root_i,
    input wire                host_mxr_i,
    input wire [        31:0] pmpcfg_i,
    input wire [       255:0] pmpaddr_i,

    // The outcome. A fault has one bit set: access, page or guest-page, from bit 0.
    output wire [         2:0] fault_o,
    output wire [        63:0] gpaddr_o,
    output wire                fill_o,
    output wire [PPN_BITS-1:0] ppn_o,
    output wire [         5:0] size_o,
    output wire [         6:0] flags_o,
    output wire [         6:0] host_flags_o,
    output wire [         1:0] pbmt_o,
    output wire                splinter_o,    // The host's page is smaller than the guest's.

    input wire        fence_i,
    input wire        fence_by_vaddr_i,
    input wire [63:0] fence_vaddr_i,

    output wire        mem_valid_o,
    input  wire        mem_ready_i,
    output wire [63:0] mem_addr_o,
    output wire        mem_write_o,
    output wire [63:0] mem_wdata_o,
    output wire [63:0] mem_expected_o,
    input  wire        mem_rvalid_i,
    input  wire        mem_error_i,
    input  wire [63:0] mem_rdata_i
);
  localparam integer VPN_BITS = LEVELS * (LEVELS == 2 ? 10 : 9);
  localparam [5:0] ANY_SIZE = 63;

  reg [63:0] address_q;  // Virtual, until the first stage has translated it.
  reg [SPACE_BITS-1:0] space_q;
  reg nested_q, store_q, fetch_q, hlvx_q, user_q, sum_q, mxr_q;
  reg last_q;  // Only the second stage is left. The next three hold the first stage's leaf.
  reg [5:0] size_q;
  reg [6:0] flags_q;
  reg [1:0] pbmt_q;
  reg [2:0] fault_q;

  wire cancelled = fence_i || abort_i;
  wire stop = cancelled || fault_q != 0;

  wire first_busy, first_found, page_fault, table_valid, table_ready, table_write, rvalid;
  wire [63:0] table_addr, table_wdata, table_expected;
  wire [PPN_BITS-1:0] first_ppn, second_ppn;
  wire [5:0] first_size, second_size;
  wire [6:0] first_flags;
  wire [1:0] first_pbmt, second_pbmt;
  mmu_walker #(
      .LEVELS(LEVELS), .SPACE_BITS(SPACE_BITS), .AD_UPDATE(AD_UPDATE), .SVPBMT(SVPBMT), .CACHE_ENTRIES(CACHE_ENTRIES)
  ) first (
      .clk_i, .rst_ni, .start_i(start_i && paged_i), .root_i, .stop_i(stop), .busy_o(first_busy),
      .vpn_i(first_busy ? address_q[12+:VPN_BITS] : vaddr_i[12+:VPN_BITS]), .space_i(first_busy ? space_q : space_i),
      .store_i(store_q), .fetch_i(fetch_q), .hlvx_i(hlvx_q), .user_i(user_q), .sum_i(sum_q), .mxr_i(mxr_q),
      .fault_o(page_fault), .found_o(first_found), .ppn_o(first_ppn), .flags_o(first_flags), .size_o(first_size),
      .pbmt_o(first_pbmt), .flush_i(fence_i), .flush_by_vpn_i(fence_by_vaddr_i), .flush_vpn_i(fence_vaddr_i[12+:VPN_BITS]),
      .mem_valid_o(table_valid), .mem_ready_i(table_ready), .mem_addr_o(table_addr), .mem_write_o(table_write),
      .mem_wdata_o(table_wdata), .mem_expected_o(table_expected), .mem_rvalid_i(rvalid), .mem_rdata_i);

  wire second_found, guest_page_fault, asks, ready;
  mmu_second_stage #(.LEVELS(HOST_LEVELS), .AD_UPDATE(AD_UPDATE), .SVPBMT(SVPBMT)) second (
      .on_i(nested_q), .root_i(host_root_i), .stop_i(stop), .table_valid_i(table_valid), .table_ready_o(table_ready),
      .table_addr_i(table_addr), .table_write_i(table_write), .table_wdata_i(table_wdata),
      .table_expected_i(table_expected), .last_i(last_q), .address_i(address_q), .store_i(store_q), .fetch_i(fetch_q),
      .hlvx_i(hlvx_q), .mxr_i(host_mxr_i), .found_o(second_found), .ppn_o(second_ppn), .flags_o(host_flags_o),
      .size_o(second_size), .pbmt_o(second_pbmt), .fault_o(guest_page_fault), .mem_valid_o(asks), .mem_ready_i(ready),
      .mem_rvalid_i(rvalid), .*);

  wire access_fault, owed;
  mmu_memory_port #(.PPN_BITS(PPN_BITS)) port (
      .valid_i(asks && !stop), .ready_o(ready), .ppn_i(mem_addr_o[12+:PPN_BITS]), .write_i(mem_write_o),
      .rvalid_o(rvalid), .failed_o(access_fault), .owed_o(owed), .*);

  wire walking = first_busy || last_q;
  assign busy_o = walking || owed || fault_q != 0;
  assign fault_o = cancelled ? 0 : fault_q;

  // Through two stages, the smaller page counts, and the guest's memory type overrides the host's.
  assign fill_o = nested_q ? second_found : first_found;
  assign ppn_o = nested_q ? second_ppn : first_ppn;
  assign flags_o = nested_q ? flags_q : first_flags;
  assign size_o = !nested_q ? first_size : second_size < size_q ? second_size : size_q;
  assign pbmt_o = !nested_q ? first_pbmt : pbmt_q != 0 ? pbmt_q : second_pbmt;
  assign splinter_o = nested_q && size_q != ANY_SIZE && second_size < size_q;

  always @(posedge clk_i) begin : advance
    if (start_i) begin
      address_q <= vaddr_i;
      {space_q, nested_q, store_q, fetch_q, hlvx_q} <= {space_i, nested_i, store_i, fetch_i, hlvx_i};
      {user_q, sum_q, mxr_q} <= {user_i, sum_i, mxr_i};
      {last_q, size_q, flags_q, pbmt_q} <= {!paged_i, ANY_SIZE, 7'b0, 2'b0};
    end else if (first_found) begin
      address_q[63:12] <= {{52 - PPN_BITS{1'b0}}, first_ppn};
      {last_q, size_q, flags_q, pbmt_q} <= {nested_q, first_size, first_flags, first_pbmt};
    end
    if (!rst_ni || stop || second_found) last_q <= 0;
    fault_q <= rst_ni && walking && !stop ? {guest_page_fault, page_fault, access_fault} : 0;
  end

  wire unused = &{1'b0, fence_vaddr_i};

`ifdef FORMAL
  // What induction must know: the stages take turns, and a fault ends the walk.
  reg started_q = 0;
  always @(posedge clk_i) started_q <= 1;
  always @* if (started_q) assert (!(last_q && (first_busy || !nested_q)) && !(owed && (asks || fault_q != 0)));
`endif
endmodule
