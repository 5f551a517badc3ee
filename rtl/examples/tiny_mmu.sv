// A small Sv39 MMU as a core might have it, with ports of its own. It keeps whatever entry ended a walk, even an invalid
// one, and checks that on each use. A clear A or D bit is a page fault.
module tiny_mmu (
    input logic clock,
    input logic reset,

    input  logic        access_valid,
    input  logic [ 1:0] access_type,    // 0 load, 1 store, 2 fetch.
    input  logic [63:0] access_address,
    input  logic        supervisor,
    output logic        done,
    output logic        page_fault,
    output logic [55:0] physical,

    input logic [63:0] csr_satp,
    input logic [63:0] csr_sstatus,

    // SFENCE.VMA, as it is decoded.
    input  logic        sfence,
    input  logic        rs1_is_x0,
    input  logic        rs2_is_x0,
    input  logic [63:0] rs1,
    input  logic [15:0] rs2,
    output logic        walking,

    output logic        load_valid,
    input  logic        load_ready,
    output logic [55:0] load_address,
    input  logic        data_valid,
    input  logic [63:0] data
);
  localparam int V = 0, R = 1, W = 2, X = 3, U = 4, G = 5, A = 6, D = 7;
  localparam int SUM = 18, MXR = 19;

  typedef struct packed {
    logic [26:0] vpn;
    logic [26:0] within_page;
    logic [15:0] asid;
    logic [43:0] ppn;
    logic [7:0]  flags;
  } line_t;

  line_t lines[4], line;
  logic [3:0] valid;
  logic [1:0] oldest, level;
  logic [43:0] table_ppn;
  logic hit;

  wire [26:0] vpn = access_address[38:12];
  wire [15:0] asid = csr_satp[59:44];
  wire translated = csr_satp[63:60] != 0;
  wire canonical = &access_address[63:38] || ~|access_address[63:38];

  always_comb begin : search
    {hit, line} = '0;
    foreach (lines[i])
      if (valid[i] && (lines[i].vpn | lines[i].within_page) == (vpn | lines[i].within_page) &&
          (lines[i].flags[G] || lines[i].asid == asid))
        {hit, line} = {1'b1, lines[i]};
  end

  wire [7:0] flags = line.flags;
  wire right_mode = !supervisor ? flags[U] : !flags[U] || (csr_sstatus[SUM] && access_type != 2);
  wire [2:0] right_type = {flags[X], flags[W] && flags[D], flags[R] || (flags[X] && csr_sstatus[MXR])};

  assign done = access_valid && !walking && (!translated || !canonical || hit);
  assign page_fault = translated && !(canonical && flags[V] && flags[A] && right_mode && right_type[access_type]);
  assign physical = !translated ? access_address[55:0] : {line.ppn | 44'({vpn & line.within_page}), access_address[11:0]};
  assign load_address = {table_ppn, vpn[9*level+:9], 3'b0};

  wire [26:0] span = ~(~27'b0 << 9 * level);
  wire well_formed = data[V] && !(data[W] && !data[R]) && data[63:54] == 0;
  wire is_pointer = well_formed && data[X:R] == 0 && !data[U] && !data[A] && !data[D] && level != 0;
  wire is_page = well_formed && data[X:R] != 0 && (data[36:10] & span) == 0;

  always_ff @(posedge clock) begin : control
    if (load_ready) load_valid <= 0;
    if (access_valid && !done && !walking) {walking, load_valid, level, table_ppn} <= {2'b11, 2'd2, csr_satp[43:0]};
    if (data_valid && is_pointer) {load_valid, level, table_ppn} <= {1'b1, level - 2'd1, data[53:10]};
    if (data_valid && !is_pointer) begin
      lines[oldest] <= is_page ? {vpn, span, asid, data[53:10], data[7:0]} : {vpn, span, asid, 52'b0};
      {walking, valid[oldest], oldest} <= {2'b01, oldest + 2'd1};
    end
    foreach (lines[i])
      if (sfence && (rs1_is_x0 || (lines[i].vpn | lines[i].within_page) == (rs1[38:12] | lines[i].within_page)) &&
          (rs2_is_x0 || (lines[i].asid == rs2 && !lines[i].flags[G])))
        valid[i] <= 0;
    if (reset) {walking, load_valid, valid, oldest} <= '0;
  end

  wire unused = &{1'b0, csr_sstatus, rs1, data[9:8], line.vpn, line.asid, flags[G]};
endmodule
