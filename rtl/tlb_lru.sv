// True LRU. Each entry has a rank, from 0 for the oldest. A use gives an entry the top rank, and those that were
// above it move down one. Wired entries are never used, so they keep the lowest ranks, and the victim is the entry
// whose rank is the wired count.
//
// Ranks are kept in bit planes: plane b holds bit b of every entry's rank, so each step is one vector operation.
module tlb_lru #(
    parameter integer ENTRIES = 64,
    parameter integer INDEX_BITS = ENTRIES > 1 ? $clog2(ENTRIES) : 1
) (
    input  wire                  clk_i,
    input  wire                  restart_i,
    input  wire [  INDEX_BITS:0] wired_i,
    input  wire                  use_i,
    input  wire [INDEX_BITS-1:0] use_index_i,
    output wire [INDEX_BITS-1:0] victim_o
);
  localparam integer TOP = ENTRIES - 1;
  localparam [ENTRIES-1:0] NONE = 0;
  localparam [ENTRIES-1:0] FIRST = 1;

  reg [INDEX_BITS*ENTRIES-1:0] planes_q, planes_d;
  wire [INDEX_BITS*ENTRIES-1:0] in_index_order;

  genvar p;
  generate
    for (p = 0; p < INDEX_BITS; p = p + 1) begin : start
      localparam [2**INDEX_BITS-1:0] PLANE = {2 ** (INDEX_BITS - p - 1) {{2 ** p{1'b1}}, {2 ** p{1'b0}}}};
      assign in_index_order[p*ENTRIES+:ENTRIES] = PLANE[ENTRIES-1:0];
    end
  endgenerate

  always @* begin : promote
    integer b;
    reg [ENTRIES-1:0] plane, used, above, borrow;
    used  = FIRST << use_index_i;
    above = NONE;
    for (b = 0; b < INDEX_BITS; b = b + 1) begin
      plane = planes_q[b*ENTRIES+:ENTRIES];
      above = plane[use_index_i] ? plane & above : plane | above;
    end
    borrow = above;
    for (b = 0; b < INDEX_BITS; b = b + 1) begin
      plane = planes_q[b*ENTRIES+:ENTRIES];
      planes_d[b*ENTRIES+:ENTRIES] = TOP[b] ? (plane ^ borrow) | used : (plane ^ borrow) & ~used;
      borrow = borrow & ~plane;
    end
  end

  always @(posedge clk_i) begin : advance
    if (restart_i) planes_q <= in_index_order;
    else if (use_i) planes_q <= planes_d;
  end

  reg [ENTRIES-1:0] oldest;
  always @* begin : find_oldest
    integer b;
    oldest = ~NONE;
    for (b = 0; b < INDEX_BITS; b = b + 1) oldest = oldest & (planes_q[b*ENTRIES+:ENTRIES] ^ {ENTRIES{!wired_i[b]}});
  end

  wire any_oldest;
  tlb_lowest #(.WIDTH(ENTRIES)) encode (.bits_i(oldest), .any_o(any_oldest), .index_o(victim_o));
  wire unused = &{1'b0, any_oldest, wired_i[INDEX_BITS]};

`ifdef FORMAL
  // What induction must know: the ranks are a permutation that leaves wired entries in place.
  reg started_q = 0;
  always @(posedge clk_i) started_q <= 1;

  function automatic [INDEX_BITS-1:0] rank(input [INDEX_BITS*ENTRIES-1:0] planes, input integer e);
    integer b;
    for (b = 0; b < INDEX_BITS; b = b + 1) rank[b] = planes[b*ENTRIES+e];
  endfunction

  always @* begin : permutation
    integer e, other;
    for (e = 0; e < ENTRIES; e = e + 1) begin
      if (started_q) assert (e < wired_i ? rank(planes_q, e) == e : rank(planes_q, e) <= TOP);
      for (other = 0; other < e; other = other + 1) if (started_q) assert (rank(planes_q, e) != rank(planes_q, other));
    end
  end
`endif
endmodule
