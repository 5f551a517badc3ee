// A priority encoder of logarithmic depth: the index of the lowest set bit, or zero.
module tlb_lowest #(
    parameter integer WIDTH = 64,
    parameter integer INDEX_BITS = WIDTH > 1 ? $clog2(WIDTH) : 1
) (
    input  wire [     WIDTH-1:0] bits_i,
    output wire                  any_o,
    output wire [INDEX_BITS-1:0] index_o
);
  wire [WIDTH-1:0] lowest = bits_i & -bits_i;
  assign any_o = |bits_i;

  genvar b;
  generate
    for (b = 0; b < INDEX_BITS; b = b + 1) begin : encode
      // The positions whose index has bit b set.
      localparam [2**INDEX_BITS-1:0] POSITIONS = {2 ** (INDEX_BITS - b - 1) {{2 ** b{1'b1}}, {2 ** b{1'b0}}}};
      assign index_o[b] = |(lowest & POSITIONS[WIDTH-1:0]);
    end
  endgenerate
endmodule
