// Tree PLRU at any size. Node 1 is the root, and node n has children 2n and 2n + 1.
//
//            1            A node's bit is set when its lower half was used last, and so points to the upper.
//        2       3        A half with no unwired entry, or past the last entry, is never taken.
//      0   1   2   3      ◄─ entries
module tlb_plru #(
    parameter integer ENTRIES = 64,
    parameter integer INDEX_BITS = ENTRIES > 1 ? $clog2(ENTRIES) : 1
) (
    input  wire                  clk_i,
    input  wire                  restart_i,
    input  wire [  INDEX_BITS:0] wired_i,
    input  wire                  use_i,
    input  wire [INDEX_BITS-1:0] use_index_i,
    output reg  [INDEX_BITS-1:0] victim_o
);
  localparam [INDEX_BITS:0] ALL = ENTRIES[INDEX_BITS:0];

  reg [2**INDEX_BITS-1:0] tree_q, tree_d;

  // The node above `index` that decides bit `level` of it.
  function automatic [INDEX_BITS-1:0] node(input [INDEX_BITS-1:0] index, input integer level);
    reg [INDEX_BITS:0] path;
    path = {1'b1, index} >> (level + 1);
    node = path[INDEX_BITS-1:0] | {INDEX_BITS{path[INDEX_BITS]}};
  endfunction

  always @* begin : point_away
    integer level;
    tree_d = tree_q;
    for (level = 0; level < INDEX_BITS; level = level + 1) tree_d[node(use_index_i, level)] = !use_index_i[level];
  end

  always @(posedge clk_i) begin : advance
    if (restart_i) tree_q <= 0;
    else if (use_i) tree_q <= tree_d;
  end

  always @* begin : follow
    integer level;
    reg [INDEX_BITS-1:0] index;
    reg [INDEX_BITS:0] middle;
    index = 0;
    for (level = INDEX_BITS - 1; level >= 0; level = level - 1) begin
      middle = {1'b0, index};
      middle[level] = 1'b1;
      index[level] = middle < ALL && (middle <= wired_i || tree_q[node(index, level)]);
    end
    victim_o = index;
  end
endmodule
