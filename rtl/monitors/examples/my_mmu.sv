// Stands for your design: our Sv39 MMU, behind the ports that every design has. A clear A or D bit faults.
// With +bug, it passes on a fence's page number where its address belongs.
module my_mmu (
    input  wire        clk_i, rst_ni,
    input  wire        req_valid_i, req_store_i, req_fetch_i, req_user_i,
    input  wire [63:0] req_vaddr_i,
    output wire        resp_valid_o, resp_fault_o,
    output wire [63:0] resp_paddr_o,
    input  wire [63:0] satp_i,
    input  wire        sum_i, mxr_i,
    input  wire        fence_i, fence_by_vaddr_i, fence_by_asid_i,
    input  wire [63:0] fence_vaddr_i,
    input  wire [15:0] fence_asid_i,
    output wire        busy_o,
    output wire        mem_valid_o,
    input  wire        mem_ready_i, mem_rvalid_i,
    output wire [63:0] mem_addr_o,
    input  wire [63:0] mem_rdata_i
);
  reg has_bug;
  initial has_bug = $test$plusargs("bug") != 0;

  /* verilator lint_off PINCONNECTEMPTY */
  mmusim_mmu #(.LEVELS(3), .ENTRIES(4), .ASID_BITS(16), .AD_UPDATE(1)) mmu (
      .fence_vaddr_i(has_bug ? fence_vaddr_i >> 12 : fence_vaddr_i),
      .req_abort_i(1'b0), .req_hlvx_i(1'b0), .req_machine_i(1'b0), .req_guest_i(1'b0), .walk_fence_i(1'b0),
      .fetch_req_valid_i(1'b0), .fetch_req_abort_i(1'b0), .fetch_req_vaddr_i(64'b0), .fetch_req_user_i(1'b0),
      .fetch_req_machine_i(1'b0), .fetch_req_guest_i(1'b0),
      .vsatp_i(64'b0), .hgatp_i(64'b0), .vs_sum_i(1'b0), .vs_mxr_i(1'b0), .mprv_i(1'b0), .mpp_i(2'b0),
      .fence_vvma_i(1'b0), .fence_gvma_i(1'b0), .fence_by_vmid_i(1'b0), .fence_vmid_i(4'b0), .mem_error_i(1'b0),
      // PMP's first entry allows everything.
      .pmpcfg_i(32'h1f), .pmpaddr_i({202'b0, {54{1'b1}}}),
      .resp_cause_o(), .resp_gpaddr_o(), .resp_pbmt_o(), .mem_write_o(), .mem_wdata_o(), .mem_expected_o(),
      .fetch_resp_valid_o(), .fetch_resp_fault_o(), .fetch_resp_cause_o(), .fetch_resp_paddr_o(),
      .fetch_resp_gpaddr_o(), .fetch_resp_pbmt_o(), .*);
  /* verilator lint_on PINCONNECTEMPTY */
endmodule
