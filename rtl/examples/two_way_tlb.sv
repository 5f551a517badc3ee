// A TLB of quite another design, to show co-simulation of one's own: two-way set-associative, with a registered
// lookup, an asynchronous reset, base pages only, RISC-V's entry layout, and no wired entries or dirty update.
module two_way_tlb #(
    parameter integer SETS = 16
) (
    input  wire        clock,
    input  wire        reset,
    input  wire        req_valid,
    input  wire [47:0] req_address,
    input  wire [15:0] req_asid,
    output reg         resp_valid,
    output reg         resp_hit,
    output reg  [53:0] resp_pte,
    input  wire        refill_valid,
    input  wire [47:0] refill_address,
    input  wire [15:0] refill_asid,
    input  wire [53:0] refill_pte,
    // A fence empties one set, or all of them, whatever the ASIDs: more than it must, which is always allowed.
    input  wire        fence_valid,
    input  wire        fence_all,
    input  wire [47:0] fence_address
);
  localparam integer SET_BITS = $clog2(SETS);

  typedef struct packed {
    logic [35:0] page;
    logic [15:0] asid;
    logic [53:0] pte;
  } line_t;

  line_t lines[SETS][2];
  reg [SETS-1:0][1:0] valid;
  reg [SETS-1:0] older_way;

  wire [SET_BITS-1:0] req_set = req_address[12+:SET_BITS];
  wire [SET_BITS-1:0] refill_set = refill_address[12+:SET_BITS];
  wire refill_way = older_way[refill_set];
  wire [1:0] way_hit;

  for (genvar way = 0; way < 2; way++) begin : compare
    wire line_t line = lines[req_set][way];
    assign way_hit[way] = valid[req_set][way] && line.page == req_address[47:12] && (line.pte[5] || line.asid == req_asid);
    wire unused = &{1'b0, line.pte};
  end

  always_ff @(posedge clock) begin : data
    resp_hit <= |way_hit;
    resp_pte <= lines[req_set][way_hit[1]].pte;
    if (refill_valid) lines[refill_set][refill_way] <= {refill_address[47:12], refill_asid, refill_pte};
  end

  always_ff @(posedge clock or posedge reset) begin : control
    if (reset) begin
      {resp_valid, valid, older_way} <= '0;
    end else begin
      resp_valid <= req_valid;
      if (refill_valid) begin
        valid[refill_set][refill_way] <= 1'b1;
        older_way[refill_set] <= !refill_way;
      end else if (req_valid && |way_hit) begin
        older_way[req_set] <= way_hit[0];
      end
      if (fence_valid && fence_all) valid <= '0;
      else if (fence_valid) valid[fence_address[12+:SET_BITS]] <= '0;
    end
  end

  wire unused = &{1'b0, req_address[11:0], refill_address[11:0], fence_address};
endmodule
