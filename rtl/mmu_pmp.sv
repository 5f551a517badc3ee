// Physical memory protection with four entries, whose regions are whole pages. The lowest entry that matches decides.
module mmu_pmp #(
    parameter integer PPN_BITS = 44
) (
    input  wire [        31:0] pmpcfg_i,
    input  wire [       255:0] pmpaddr_i,
    input  wire                check_i,    // While this is low, nothing is allowed.
    input  wire [PPN_BITS-1:0] ppn_i,
    input  wire [         2:0] needs_i,    // R, W and X from bit 0.
    input  wire                machine_i,
    output reg                 allowed_o
);
  localparam integer ENTRIES = 4;
  localparam [1:0] TOR = 1, NAPOT = 3;

  always @* begin : search
    integer e;
    reg [PPN_BITS-1:0] bottom, top, size_mask;
    reg [1:0] shape;
    reg exempt, matched;
    {e, shape, exempt, matched} = 0;
    bottom = 0;
    top = 0;
    size_mask = 0;
    allowed_o = check_i && machine_i;
    for (e = 0; e < ENTRIES; e = e + 1)
      if (check_i && !matched) begin
        // A register holds an address without its two lowest bits. NAPOT gives the size by trailing ones.
        bottom = top;
        top = pmpaddr_i[64*e+10+:PPN_BITS];
        size_mask = pmpaddr_i[64*e+9] ? top ^ (top + 1'b1) : 0;
        shape = pmpcfg_i[8*e+3+:2];
        exempt = machine_i && !pmpcfg_i[8*e+7];
        matched = shape == NAPOT ? (ppn_i | size_mask) == (top | size_mask) : shape == TOR && bottom <= ppn_i && ppn_i < top;
        if (matched) allowed_o = exempt || (pmpcfg_i[8*e+:3] & needs_i) == needs_i;
      end
  end
endmodule
