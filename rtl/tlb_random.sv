// Random: the LFSR x^16 + x^14 + x^13 + x^11 + 1, scaled onto the unwired entries. It leaps 16 shifts at each fill,
// so that one victim shares no bits with the last.
module tlb_random #(
    parameter integer ENTRIES = 64,
    parameter integer INDEX_BITS = ENTRIES > 1 ? $clog2(ENTRIES) : 1
) (
    input  wire                  clk_i,
    input  wire                  restart_i,
    input  wire [          15:0] seed_i,
    input  wire [  INDEX_BITS:0] wired_i,
    input  wire                  fill_i,
    output wire [INDEX_BITS-1:0] victim_o
);
  reg [15:0] state_q;

  function automatic [15:0] leap(input [15:0] state);
    integer shift;
    leap = state;
    for (shift = 0; shift < 16; shift = shift + 1) leap = (leap >> 1) ^ (leap[0] ? 16'hb400 : 16'h0000);
  endfunction

  always @(posedge clk_i) begin : advance
    if (restart_i) state_q <= seed_i;
    else if (fill_i) state_q <= leap(state_q);
  end

  wire [INDEX_BITS:0] candidates = ENTRIES[INDEX_BITS:0] - wired_i;
  wire [INDEX_BITS+16:0] scaled = state_q * candidates;
  assign victim_o = wired_i[INDEX_BITS-1:0] + scaled[16+:INDEX_BITS];

  wire unused = &{1'b0, scaled[15:0], scaled[INDEX_BITS+16]};
endmodule
