// Stands between a walk and memory. It lets out only what PMP allows, turns a refusal or an error into a failure of the
// walk, and remembers that memory owes an answer even after the walk has been stopped.
module mmu_memory_port #(
    parameter integer PPN_BITS = 44
) (
    input wire clk_i,
    input wire rst_ni,  // Synchronous.

    input wire [ 31:0] pmpcfg_i,
    input wire [255:0] pmpaddr_i,

    input  wire                valid_i,
    output wire                ready_o,
    input  wire [PPN_BITS-1:0] ppn_i,
    input  wire                write_i,
    output wire                rvalid_o,
    output wire                failed_o,
    output wire                owed_o,

    output wire mem_valid_o,
    input  wire mem_ready_i,
    input  wire mem_rvalid_i,
    input  wire mem_error_i
);
  // A walk's accesses are the supervisor's, whoever made the request.
  mmu_pmp #(.PPN_BITS(PPN_BITS)) pmp (
      .pmpcfg_i, .pmpaddr_i, .check_i(valid_i), .ppn_i, .needs_i({1'b0, write_i, !write_i}), .machine_i(1'b0),
      .allowed_o(mem_valid_o));

  assign ready_o = mem_valid_o && mem_ready_i;
  assign rvalid_o = mem_rvalid_i && !mem_error_i;
  assign failed_o = (valid_i && !mem_valid_o) || (mem_rvalid_i && mem_error_i);

  reg owed_q;
  assign owed_o = owed_q;
  always @(posedge clk_i) owed_q <= rst_ni && (ready_o || (owed_q && !mem_rvalid_i));
endmodule
