// Works out the mode in which a request takes effect, and so which stages translate it and under which registers.
//
//                      first stage   second stage
//   machine mode       -             -
//   supervisor, user   satp          -
//   a guest            vsatp         hgatp
module mmu_mode #(
    parameter integer PPN_BITS = 44,  // 22 for RV32.
    parameter integer ASID_BITS = 8,
    parameter integer VMID_BITS = 4
) (
    input wire fetch_i,
    input wire hlvx_i,
    input wire user_i,
    input wire machine_i,
    input wire guest_i,    // In machine mode, this is MPV.

    input wire [63:0] satp_i,
    input wire [63:0] vsatp_i,
    input wire [63:0] hgatp_i,
    input wire        sum_i,
    input wire        mxr_i,
    input wire        vs_sum_i,
    input wire        vs_mxr_i,
    input wire        mprv_i,
    input wire [ 1:0] mpp_i,

    output wire hlvx_o,
    output wire user_o,
    output wire machine_o,
    output wire guest_o,
    output wire paged_o,    // The first stage is on.
    output wire nested_o,   // The second stage is on.

    // For the first stage.
    output wire [           PPN_BITS-1:0] root_o,
    output wire [VMID_BITS+ASID_BITS-1:0] space_o,  // The VMID and the ASID, each zero if it does not apply.
    output wire                           sum_o,
    output wire                           mxr_o
);
  localparam [1:0] USER = 0, MACHINE = 3;

  function automatic is_on(input [63:0] register);
    is_on = (PPN_BITS == 22 ? register >> 31 : register >> 60) != 0;
  endfunction

  wire lowered = machine_i && mprv_i && !fetch_i && mpp_i != MACHINE;
  assign machine_o = machine_i && !lowered;
  assign user_o = lowered ? mpp_i == USER : user_i;
  assign guest_o = guest_i && !machine_o;
  assign hlvx_o = hlvx_i && guest_o;

  wire [63:0] atp = guest_o ? vsatp_i : satp_i;
  assign paged_o = !machine_o && is_on(atp);
  assign nested_o = guest_o && is_on(hgatp_i);

  wire [VMID_BITS-1:0] vmid = guest_o ? hgatp_i[PPN_BITS+:VMID_BITS] : 0;
  wire [ASID_BITS-1:0] asid = paged_o ? atp[PPN_BITS+:ASID_BITS] : 0;
  assign root_o = atp[PPN_BITS-1:0];
  assign space_o = {vmid, asid};
  assign sum_o = guest_o ? vs_sum_i : sum_i;
  assign mxr_o = mxr_i || (guest_o && vs_mxr_i);
endmodule
