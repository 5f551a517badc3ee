// Decides what becomes of the request that is served: a translation, a fault, or a walk. Permissions and PMP are
// checked on every hit, so a change to them takes effect at once.
module mmu_answer #(
    parameter integer VPN_BITS = 36,
    parameter integer PPN_BITS = 44,  // 22 for RV32.
    parameter integer AD_UPDATE = 0
) (
    input wire        valid_i,
    input wire [63:0] vaddr_i,
    input wire        store_i,
    input wire        fetch_i,
    input wire        hlvx_i,
    input wire        user_i,
    input wire        machine_i,
    input wire        paged_i,
    input wire        nested_i,
    input wire        sum_i,
    input wire        mxr_i,
    input wire        host_mxr_i,

    input wire [ 31:0] pmpcfg_i,
    input wire [255:0] pmpaddr_i,

    output wire        lookup_o,
    input  wire        hit_i,
    input  wire [63:0] hit_paddr_i,
    input  wire [ 6:0] hit_flags_i,
    input  wire [ 6:0] hit_host_flags_i,
    input  wire [ 1:0] hit_pbmt_i,

    output wire       needs_walk_o,
    input  wire [2:0] walk_fault_i,  // As mmu_stages gives it.

    output wire        answered_o,
    output wire        fault_o,
    output wire [ 4:0] cause_o,
    output wire [63:0] paddr_o,
    output wire [ 1:0] pbmt_o
);
  localparam integer UPDATES = 0, IGNORES = 2;
  localparam [2:0] NONE = 0, ACCESS_FAULT = 3'b001, PAGE_FAULT = 3'b010;

  wire translated = paged_i || nested_i;
  wire canonical = !paged_i || PPN_BITS == 22 || &vaddr_i[63:VPN_BITS+11] || ~|vaddr_i[63:VPN_BITS+11];
  assign lookup_o = valid_i && translated && canonical;

  wire permitted, marked, host_permitted, host_marked;
  mmu_permits first_stage (.flags_i(hit_flags_i), .permitted_o(permitted), .marked_o(marked), .*);
  mmu_permits second_stage (
      .flags_i(hit_host_flags_i), .store_i, .fetch_i, .hlvx_i, .user_i(1'b1), .sum_i(1'b0), .mxr_i(host_mxr_i),
      .permitted_o(host_permitted), .marked_o(host_marked));
  wire first_allows = !paged_i || (permitted && (marked || AD_UPDATE == IGNORES));
  wire second_allows = host_permitted && (host_marked || AD_UPDATE == IGNORES);

  // An entry does not know where it came from. So the tables are walked again to set D, or to find which stage of two
  // refuses, and at what address.
  wire walks_again = nested_i ? !(first_allows && second_allows) : AD_UPDATE == UPDATES && permitted && !marked;
  assign needs_walk_o = lookup_o && (!hit_i || walks_again);
  assign answered_o = walk_fault_i != NONE || (valid_i && !needs_walk_o);

  assign paddr_o = translated ? hit_paddr_i : vaddr_i;
  assign pbmt_o = translated ? hit_pbmt_i : 0;

  wire exists = paddr_o[63:12+PPN_BITS] == 0;
  wire reachable;
  mmu_pmp #(.PPN_BITS(PPN_BITS)) pmp (
      .pmpcfg_i, .pmpaddr_i, .check_i(answered_o && exists), .ppn_i(paddr_o[12+:PPN_BITS]),
      .needs_i({fetch_i || hlvx_i, store_i, !fetch_i && !store_i}), .machine_i, .allowed_o(reachable));

  wire [2:0] own_fault = !(canonical && first_allows) ? PAGE_FAULT : !reachable ? ACCESS_FAULT : NONE;
  wire [2:0] fault = walk_fault_i != NONE ? walk_fault_i : own_fault;
  assign fault_o = fault != NONE;

  // The cause is always that of the request's own kind, even if a read of a table failed.
  wire [4:0] access_cause = fetch_i ? 1 : store_i ? 7 : 5;
  wire [4:0] page_cause = fetch_i ? 12 : store_i ? 15 : 13;
  wire [4:0] guest_page_cause = fetch_i ? 20 : store_i ? 23 : 21;
  assign cause_o = fault == ACCESS_FAULT ? access_cause : fault == PAGE_FAULT ? page_cause : guest_page_cause;
endmodule
