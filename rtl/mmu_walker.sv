// Walks one stage's page tables for one request, and sets A and D in the leaf by compare-and-swap.
//
//          start_i         accepted         a good leaf: found_o
//   IDLE ──────────► ASK ───────────► WAIT ─────────────────────► IDLE
//                     ▲                │    anything wrong: fault_o
//                     └────────────────┘
//            a pointer, or a leaf that lacks A or D
//
// stop_i ends a walk at once. The next must not start while memory still owes an answer.
module mmu_walker #(
    parameter integer LEVELS = 4,
    parameter integer WIDER_ROOT = 0,  // The root's index has this many more bits: 2 in the second stage.
    parameter integer SPACE_BITS = 8,
    parameter integer AD_UPDATE = 0,
    parameter integer SVPBMT = 0,
    parameter integer CACHE_ENTRIES = 4,
    // Derived; do not set.
    parameter integer INDEX_BITS = LEVELS == 2 ? 10 : 9,
    parameter integer VPN_BITS = LEVELS * INDEX_BITS + WIDER_ROOT,
    parameter integer PPN_BITS = LEVELS == 2 ? 22 : 44
) (
    input wire clk_i,
    input wire rst_ni,  // Synchronous.

    input  wire                start_i,
    input  wire [PPN_BITS-1:0] root_i,
    input  wire                stop_i,
    output wire                busy_o,

    // The request, which stays as it is while busy_o is high. The first two are also needed with start_i.
    input wire [  VPN_BITS-1:0] vpn_i,
    input wire [SPACE_BITS-1:0] space_i,
    input wire                  store_i,
    input wire                  fetch_i,
    input wire                  hlvx_i,
    input wire                  user_i,
    input wire                  sum_i,
    input wire                  mxr_i,

    // The outcome. Within a superpage, ppn_o is the very page that vpn_i maps to.
    output wire                fault_o,
    output wire                found_o,
    output wire [PPN_BITS-1:0] ppn_o,
    output wire [         6:0] flags_o,
    output wire [         5:0] size_o,
    output wire [         1:0] pbmt_o,

    // Empties the walk cache. It comes with stop_i.
    input wire                flush_i,
    input wire                flush_by_vpn_i,
    input wire [VPN_BITS-1:0] flush_vpn_i,

    output wire        mem_valid_o,
    input  wire        mem_ready_i,
    output wire [63:0] mem_addr_o,
    output wire        mem_write_o,
    output wire [63:0] mem_wdata_o,
    output wire [63:0] mem_expected_o,
    input  wire        mem_rvalid_i,
    input  wire [63:0] mem_rdata_i
);
  localparam [1:0] IDLE = 0, ASK = 1, WAIT = 2;
  localparam integer TOP = LEVELS - 1;
  localparam integer UPDATES = 0, FAULTS = 1;

  reg [1:0] state_q, state_d;
  reg [2:0] level_q;
  reg [PPN_BITS-1:0] table_q;
  reg global_q;  // A pointer above had G set.
  reg updating_q;
  reg [63:0] expected_q;

  assign size_o = level_q * INDEX_BITS[5:0];
  wire [63:0] vpn = {{64 - VPN_BITS{1'b0}}, vpn_i};
  wire [63:0] index = (vpn >> size_o) & ~(~64'b0 << (level_q == TOP[2:0] ? INDEX_BITS + WIDER_ROOT : INDEX_BITS));
  assign mem_addr_o = {{52 - PPN_BITS{1'b0}}, table_q, 12'b0} | index << 12 - INDEX_BITS;
  assign mem_valid_o = state_q == ASK;
  assign mem_write_o = updating_q;
  assign mem_expected_o = expected_q;
  assign mem_wdata_o = expected_q | {56'b0, store_i, 1'b1, 6'b0};

  // An update answers with what the entry held. If that has changed, nothing was written, and it is judged afresh.
  wire swapped = updating_q && mem_rdata_i == expected_q;
  wire [63:0] pte = swapped ? mem_wdata_o : mem_rdata_i;
  wire [PPN_BITS-1:0] ppn = pte[10+:PPN_BITS];
  wire [PPN_BITS-1:0] within_page = ~({PPN_BITS{1'b1}} << size_o);
  wire v, r, w, x, u, g, a, d;
  assign {d, a, g, u, x, w, r, v} = pte[7:0];
  assign ppn_o = ppn | (vpn[PPN_BITS-1:0] & within_page);
  assign flags_o = {d, a, g || global_q, u, x, w, r};
  assign pbmt_o = SVPBMT != 0 ? pte[62:61] : 0;

  wire permitted, marked;
  mmu_permits check (.flags_i(pte[7:1]), .permitted_o(permitted), .marked_o(marked), .*);

  wire is_leaf = r || x;
  wire reserved = pte[63] || pte[62:61] != pbmt_o || pbmt_o == 3 || pte[60:54] != 0;
  wire malformed = !v || (w && !r) || reserved;
  wire misaligned = (ppn & within_page) != 0;
  wire bad_leaf = misaligned || !permitted || (AD_UPDATE == FAULTS && !marked);
  wire bad_pointer = level_q == 0 || d || a || u || pbmt_o != 0;
  wire refused = malformed || (is_leaf ? bad_leaf : bad_pointer);
  wire needs_update = AD_UPDATE == UPDATES && is_leaf && !marked;

  wire judged = state_q == WAIT && mem_rvalid_i && !stop_i;
  wire descends = judged && !refused && !is_leaf;
  assign found_o = judged && !refused && is_leaf && !needs_update;
  assign fault_o = judged && refused;
  assign busy_o = state_q != IDLE;

  wire cached;
  wire [PPN_BITS:0] cached_table;
  generate
    if (CACHE_ENTRIES > 0) begin : with_cache
      mmu_walk_cache #(
          .ENTRIES(CACHE_ENTRIES), .REGION_BITS(VPN_BITS - INDEX_BITS), .ASID_BITS(SPACE_BITS), .TABLE_BITS(PPN_BITS + 1)
      ) cache (
          .clk_i, .rst_ni, .search_i(start_i), .region_i(vpn_i[VPN_BITS-1:INDEX_BITS]), .asid_i(space_i),
          .hit_o(cached), .table_o(cached_table), .fill_i(descends && level_q == 1), .table_i({g || global_q, ppn}),
          .flush_i, .flush_by_region_i(flush_by_vpn_i), .flush_region_i(flush_vpn_i[VPN_BITS-1:INDEX_BITS]));
    end else begin : without_cache
      assign {cached, cached_table} = 0;
    end
  endgenerate

  always @* begin : next_state
    state_d = state_q;
    case (state_q)
      IDLE: if (start_i) state_d = ASK;
      ASK: if (mem_ready_i) state_d = WAIT;
      default: if (mem_rvalid_i) state_d = found_o || fault_o ? IDLE : ASK;
    endcase
  end

  always @(posedge clk_i) begin : advance
    state_q <= rst_ni && !stop_i ? state_d : IDLE;
    if (state_q == IDLE && start_i) begin
      level_q <= cached ? 0 : TOP[2:0];
      {global_q, table_q} <= cached ? cached_table : {1'b0, root_i};
      updating_q <= 0;
    end else if (judged) begin
      updating_q <= needs_update;
      expected_q <= mem_rdata_i;
      if (descends) {level_q, global_q, table_q} <= {level_q - 3'd1, g || global_q, ppn};
    end
  end

  wire unused = &{1'b0, pte[53:8], space_i, flush_i, flush_by_vpn_i, flush_vpn_i};

`ifdef FORMAL
  reg started_q = 0, stopped_q = 0;
  always @(posedge clk_i) {started_q, stopped_q} <= {1'b1, stop_i};
  always @* begin : invariants
    // A walk that has been stopped fills nothing, and asks memory for nothing more.
    if (stop_i) assert (!found_o && !descends);
    if (stopped_q) assert (!busy_o);
    if (started_q) assert (state_q <= WAIT);
    // An update is of a valid leaf, which for a store is writable.
    if (started_q && busy_o && updating_q)
      assert (expected_q[0] && (expected_q[1] || expected_q[3]) && (expected_q[2] || !store_i));
  end
`endif
endmodule
