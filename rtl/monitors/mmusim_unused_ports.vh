// Each macro ties off one group of a monitor's optional ports, so that `.*` can connect the rest by their names:
//
//   bind my_mmu mmusim_monitor monitor (`MMUSIM_NO_OPTIONAL_PORTS, `MMUSIM_NO_STORES, .*);
`ifndef MMUSIM_UNUSED_PORTS_VH
`define MMUSIM_UNUSED_PORTS_VH

`define MMUSIM_NO_STORES .store_valid_i(1'b0), .store_addr_i(64'b0), .store_data_i(64'b0)

`define MMUSIM_NO_UPDATES .mem_write_o(1'b0), .mem_wdata_o(64'b0), .mem_expected_o(64'b0)

`define MMUSIM_NO_CAUSES .resp_cause_o(5'b0), .resp_pbmt_o(2'b0), .mpp_i(2'b0), .mem_error_i(1'b0), \
    .req_machine_i(1'b0), .mprv_i(1'b0), .pmpcfg_i(8'b0), .pmpaddr_i(64'b0)

`define MMUSIM_NO_FETCH_PORT .fetch_req_valid_i(1'b0), .fetch_req_user_i(1'b0), .fetch_req_machine_i(1'b0), \
    .fetch_req_guest_i(1'b0), .fetch_resp_valid_o(1'b0), .fetch_resp_fault_o(1'b0), .fetch_req_vaddr_i(64'b0), \
    .fetch_resp_paddr_o(64'b0), .fetch_resp_gpaddr_o(64'b0), .fetch_resp_cause_o(5'b0), .fetch_resp_pbmt_o(2'b0)

`define MMUSIM_NO_ABORTS .req_abort_i(1'b0), .fetch_req_abort_i(1'b0), .walk_fence_i(1'b0)

`define MMUSIM_NO_PIPELINES .req_ready_o(1'b0), .fetch_req_ready_o(1'b0), .req_tag_i(1'b0), .resp_tag_o(1'b0), \
    .fetch_req_tag_i(1'b0), .fetch_resp_tag_o(1'b0), .mem_tag_o(1'b0), .mem_rtag_i(1'b0)

`define MMUSIM_NO_GUESTS .req_guest_i(1'b0), .req_hlv_i(1'b0), .req_hlvx_i(1'b0), .vs_sum_i(1'b0), \
    .vs_mxr_i(1'b0), .vsatp_i(64'b0), .hgatp_i(64'b0), .resp_gpaddr_o(64'b0), .fence_vvma_i(1'b0), \
    .fence_gvma_i(1'b0), .fence_by_vmid_i(1'b0), .fence_vmid_i(14'b0)

`define MMUSIM_NO_OPTIONAL_PORTS `MMUSIM_NO_UPDATES, `MMUSIM_NO_CAUSES, `MMUSIM_NO_FETCH_PORT, \
    `MMUSIM_NO_ABORTS, `MMUSIM_NO_PIPELINES, `MMUSIM_NO_GUESTS

`endif
