// FIFO: a pointer that goes round the unwired entries, and moves on when a fill lands on it.
module tlb_fifo #(
    parameter integer ENTRIES = 64,
    parameter integer INDEX_BITS = ENTRIES > 1 ? $clog2(ENTRIES) : 1
) (
    input  wire                  clk_i,
    input  wire                  restart_i,
    input  wire [INDEX_BITS-1:0] first_i,       // The lowest entry that is unwired after this cycle.
    input  wire                  fill_i,
    input  wire [INDEX_BITS-1:0] fill_index_i,
    output wire [INDEX_BITS-1:0] victim_o
);
  localparam integer LAST = ENTRIES - 1;

  reg [INDEX_BITS-1:0] next_q;
  assign victim_o = next_q;

  always @(posedge clk_i) begin : advance
    if (restart_i) next_q <= first_i;
    else if (fill_i && fill_index_i == next_q) next_q <= next_q == LAST[INDEX_BITS-1:0] ? first_i : next_q + 1'b1;
  end

`ifdef FORMAL
  // What induction must know, even while invalid entries hide the pointer from the victim output.
  reg started_q = 0;
  reg [INDEX_BITS-1:0] first_q;
  always @(posedge clk_i) {started_q, first_q} <= {1'b1, first_i};
  always @* if (started_q && first_q <= LAST) assert (next_q >= first_q && next_q <= LAST);
`endif
endmodule
