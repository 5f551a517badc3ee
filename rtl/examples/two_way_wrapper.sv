// Gives two_way_tlb the ports that `mmusim cosim` drives: only the required ones, and lookup_done_o.
module two_way_wrapper #(
    parameter integer ENTRIES = 32
) (
    input  wire        clk_i,
    input  wire        rst_ni,
    input  wire        lookup_i,
    input  wire [35:0] lookup_vpn_i,
    input  wire [15:0] lookup_asid_i,
    output wire        lookup_done_o,
    output wire        hit_o,
    output wire [43:0] hit_ppn_o,
    output wire [ 6:0] hit_flags_o,
    input  wire        fill_i,
    input  wire [35:0] entry_vpn_i,
    input  wire [15:0] entry_asid_i,
    input  wire [43:0] entry_ppn_i,
    input  wire [ 6:0] entry_flags_i,
    input  wire        flush_i,
    input  wire        flush_by_vpn_i,
    input  wire [35:0] flush_vpn_i
);
  wire [53:0] pte;
  assign hit_ppn_o   = pte[53:10];
  assign hit_flags_o = pte[7:1];
  wire unused = &{1'b0, pte[9:8], pte[0]};

  two_way_tlb #(.SETS(ENTRIES / 2)) tlb (
      .clock(clk_i),
      .reset(!rst_ni),
      .req_valid(lookup_i),
      .req_address({lookup_vpn_i, 12'b0}),
      .req_asid(lookup_asid_i),
      .resp_valid(lookup_done_o),
      .resp_hit(hit_o),
      .resp_pte(pte),
      .refill_valid(fill_i),
      .refill_address({entry_vpn_i, 12'b0}),
      .refill_asid(entry_asid_i),
      .refill_pte({entry_ppn_i, 2'b0, entry_flags_i, 1'b1}),
      .fence_valid(flush_i),
      .fence_all(!flush_by_vpn_i),
      .fence_address({flush_vpn_i, 12'b0})
  );
endmodule
