// The parameters and ports that both monitors have, as the middle of a module's header. docs/mmu-ports.md describes the
// ports, and docs/monitors.md the parameters. Each port has the name of the design's, and each is an input here. An
// optional one may be left open or tied low.
    parameter integer HART = 0,
    parameter integer RV32 = 0,
    parameter integer ASID_BITS = 16,
    parameter integer VMID_BITS = 14,
    parameter integer PMP_ENTRIES = 0,
    parameter integer TAG_BITS = 0,
    parameter integer MEM_TAG_BITS = 0,
    // These say that the design has resp_cause_o, resp_gpaddr_o, resp_pbmt_o, mem_expected_o, req_ready_o and
    // fetch_req_ready_o.
    parameter integer HAS_CAUSE = 0,
    parameter integer HAS_GPADDR = 0,
    parameter integer HAS_PBMT = 0,
    parameter integer HAS_EXPECTED = 0,
    parameter integer HAS_READY = 0,
    parameter integer HAS_FETCH_READY = 0
) (
    input wire clk_i, rst_ni,

    input wire req_valid_i, req_store_i, req_fetch_i, req_user_i,
    input wire [63:0] req_vaddr_i,
    input wire resp_valid_o, resp_fault_o,
    input wire [63:0] resp_paddr_o,

    input wire [63:0] satp_i,
    input wire sum_i, mxr_i,

    input wire fence_i, fence_by_vaddr_i, fence_by_asid_i,
    input wire [63:0] fence_vaddr_i,
    input wire [ASID_BITS-1:0] fence_asid_i,

    input wire mem_valid_o, mem_ready_i, mem_rvalid_i,
    input wire [63:0] mem_addr_o, mem_rdata_i,

    // Software's store to a whole entry, in the cycle in which a walk could first see it. No design has these.
    input wire store_valid_i,
    input wire [63:0] store_addr_i, store_data_i,

    // Updates of A and D.
    input wire mem_write_o,
    input wire [63:0] mem_wdata_o, mem_expected_o,

    // Causes.
    input wire [4:0] resp_cause_o,
    input wire [1:0] resp_pbmt_o, mpp_i,
    input wire mem_error_i, req_machine_i, mprv_i,
    input wire [8*(PMP_ENTRIES > 0 ? PMP_ENTRIES : 1)-1:0] pmpcfg_i,
    input wire [64*(PMP_ENTRIES > 0 ? PMP_ENTRIES : 1)-1:0] pmpaddr_i,

    // The port for fetches.
    input wire fetch_req_valid_i, fetch_req_user_i, fetch_req_machine_i, fetch_req_guest_i,
    input wire fetch_resp_valid_o, fetch_resp_fault_o,
    input wire [63:0] fetch_req_vaddr_i, fetch_resp_paddr_o, fetch_resp_gpaddr_o,
    input wire [4:0] fetch_resp_cause_o,
    input wire [1:0] fetch_resp_pbmt_o,

    // Aborts.
    input wire req_abort_i, fetch_req_abort_i, walk_fence_i,

    // Pipelines.
    input wire req_ready_o, fetch_req_ready_o,
    input wire [(TAG_BITS > 0 ? TAG_BITS : 1)-1:0] req_tag_i, resp_tag_o, fetch_req_tag_i, fetch_resp_tag_o,
    input wire [(MEM_TAG_BITS > 0 ? MEM_TAG_BITS : 1)-1:0] mem_tag_o, mem_rtag_i,

    // Two stages.
    input wire req_guest_i, req_hlv_i, req_hlvx_i, vs_sum_i, vs_mxr_i,
    input wire [63:0] vsatp_i, hgatp_i, resp_gpaddr_o,
    input wire fence_vvma_i, fence_gvma_i, fence_by_vmid_i,
    input wire [VMID_BITS-1:0] fence_vmid_i
