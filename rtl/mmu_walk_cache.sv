// Remembers where the last-level tables of a few regions lie, so that a walk can start there. First in, first out.
module mmu_walk_cache #(
    parameter integer ENTRIES = 4,
    parameter integer REGION_BITS = 27,
    parameter integer ASID_BITS = 8,
    parameter integer TABLE_BITS = 45
) (
    input wire clk_i,
    input wire rst_ni,  // Synchronous.

    // The region and the ASID serve both a search and a fill.
    input  wire                   search_i,
    input  wire [REGION_BITS-1:0] region_i,
    input  wire [  ASID_BITS-1:0] asid_i,
    output reg                    hit_o,
    output reg  [ TABLE_BITS-1:0] table_o,

    input wire                  fill_i,
    input wire [TABLE_BITS-1:0] table_i,

    // A flush ignores ASIDs, which is more than is asked. It must not meet a fill.
    input wire                   flush_i,
    input wire                   flush_by_region_i,
    input wire [REGION_BITS-1:0] flush_region_i
);
  localparam integer INDEX_BITS = ENTRIES > 1 ? $clog2(ENTRIES) : 1;
  localparam integer LAST = ENTRIES - 1;

  reg [ENTRIES-1:0] valid_q;
  reg [REGION_BITS-1:0] region_q[0:ENTRIES-1];
  reg [ASID_BITS-1:0] asid_q[0:ENTRIES-1];
  reg [TABLE_BITS-1:0] table_q[0:ENTRIES-1];
  reg [INDEX_BITS-1:0] next_q;

  always @* begin : search
    integer e;
    hit_o   = 0;
    table_o = 0;
    for (e = 0; e < ENTRIES; e = e + 1)
      if (search_i && valid_q[e] && region_q[e] == region_i && asid_q[e] == asid_i) begin
        hit_o   = 1;
        table_o = table_q[e];
      end
  end

  always @(posedge clk_i) begin : advance
    integer e;
    if (fill_i) begin
      valid_q[next_q] <= 1;
      region_q[next_q] <= region_i;
      asid_q[next_q] <= asid_i;
      table_q[next_q] <= table_i;
      next_q <= next_q == LAST[INDEX_BITS-1:0] ? 0 : next_q + 1;
    end
    for (e = 0; e < ENTRIES; e = e + 1)
      if (flush_i && (!flush_by_region_i || region_q[e] == flush_region_i)) valid_q[e] <= 0;
    if (!rst_ni) begin
      valid_q <= 0;
      next_q  <= 0;
    end
  end
endmodule
