// The second stage. It sits on the first stage's memory port, and holds each of its reads and writes back until a
// walker of its own has translated the address. Last of all, it translates the address of the request itself.
//
//   first stage ──table_*──► [ frame_q ] ──┬──mem_*──► memory
//                                 ▲        │
//   last_i ─────────────────► mmu_walker ──┘
//                                 └──► found_o, fault_o
module mmu_second_stage #(
    parameter integer LEVELS = 4,
    parameter integer AD_UPDATE = 0,
    parameter integer SVPBMT = 0,
    // Derived; do not set.
    parameter integer PPN_BITS = LEVELS == 2 ? 22 : 44
) (
    input wire clk_i,
    input wire rst_ni,  // Synchronous.

    input wire                on_i,    // If this is low, the first stage reaches memory directly.
    input wire [PPN_BITS-1:0] root_i,
    input wire                stop_i,

    input  wire        table_valid_i,
    output wire        table_ready_o,
    input  wire [63:0] table_addr_i,
    input  wire        table_write_i,
    input  wire [63:0] table_wdata_i,
    input  wire [63:0] table_expected_i,

    // The request itself, which is held until found_o or stop_i.
    input  wire                last_i,
    input  wire [        63:0] address_i,
    input  wire                store_i,
    input  wire                fetch_i,
    input  wire                hlvx_i,
    input  wire                mxr_i,
    output wire                found_o,
    output wire [PPN_BITS-1:0] ppn_o,
    output wire [         6:0] flags_o,
    output wire [         5:0] size_o,
    output wire [         1:0] pbmt_o,

    // A guest-page fault, of either kind of address. The address stays until the cycle of stop_i.
    output wire        fault_o,
    output wire [63:0] gpaddr_o,

    output wire        mem_valid_o,
    input  wire        mem_ready_i,
    output wire [63:0] mem_addr_o,
    output wire        mem_write_o,
    output wire [63:0] mem_wdata_o,
    output wire [63:0] mem_expected_o,
    input  wire        mem_rvalid_i,
    input  wire [63:0] mem_rdata_i
);
  localparam integer VPN_BITS = LEVELS * (LEVELS == 2 ? 10 : 9) + 2;

  reg located_q;  // frame_q holds the page of the entry that the first stage asks for.
  reg [PPN_BITS-1:0] frame_q;

  wire passes = !on_i || located_q;
  wire wanted = last_i || (table_valid_i && !passes);
  wire too_wide = gpaddr_o[63:12+VPN_BITS] != 0;
  assign gpaddr_o = last_i ? address_i : table_addr_i;

  // Every access is a user's. One to the guest's tables is a plain load or store, whatever the request is.
  wire busy, found, refused, own_valid, own_write;
  wire [63:0] own_addr, own_wdata, own_expected;
  mmu_walker #(
      .LEVELS(LEVELS), .WIDER_ROOT(2), .SPACE_BITS(1), .AD_UPDATE(AD_UPDATE), .SVPBMT(SVPBMT), .CACHE_ENTRIES(0)
  ) walker (
      .start_i(wanted && !too_wide), .busy_o(busy), .vpn_i(gpaddr_o[12+:VPN_BITS]), .space_i(1'b0),
      .store_i(last_i ? store_i : table_write_i), .fetch_i(last_i && fetch_i), .hlvx_i(last_i && hlvx_i),
      .user_i(1'b1), .sum_i(1'b0), .mxr_i(last_i && mxr_i), .fault_o(refused), .found_o(found),
      .flush_i(1'b0), .flush_by_vpn_i(1'b0), .flush_vpn_i({VPN_BITS{1'b0}}), .mem_valid_o(own_valid),
      .mem_addr_o(own_addr), .mem_write_o(own_write), .mem_wdata_o(own_wdata), .mem_expected_o(own_expected), .*);

  assign found_o = found && last_i;
  assign fault_o = refused || (wanted && too_wide);

  wire [63:0] table_paddr = on_i ? {{52 - PPN_BITS{1'b0}}, frame_q, table_addr_i[11:0]} : table_addr_i;
  assign table_ready_o = passes && mem_ready_i;
  assign mem_valid_o = passes ? table_valid_i : own_valid;
  assign mem_addr_o = passes ? table_paddr : own_addr;
  assign mem_write_o = passes ? table_write_i : own_write;
  assign mem_wdata_o = passes ? table_wdata_i : own_wdata;
  assign mem_expected_o = passes ? table_expected_i : own_expected;

  always @(posedge clk_i) begin : locate
    if (found) frame_q <= ppn_o;
    if (!rst_ni || stop_i || table_ready_o) located_q <= 0;
    else if (found) located_q <= !last_i;
  end

  wire unused = &{1'b0, busy};

`ifdef FORMAL
  // What induction must know: the walker and frame_q are in use only for an address that is waiting.
  reg started_q = 0;
  always @(posedge clk_i) started_q <= 1;
  always @* if (started_q) assert ((!busy || wanted) && (!located_q || (on_i && table_valid_i)));
`endif
endmodule
