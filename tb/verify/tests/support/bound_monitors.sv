// Puts the monitor that writes a log on all the ports of our MMU, or with -DLANED on those of the pipelined one.
`include "mmusim_unused_ports.vh"

`ifdef LANED
bind laned_mmu mmusim_log_monitor #(.HAS_READY(1), .TAG_BITS(3), .MEM_TAG_BITS(2)) monitor (
    `MMUSIM_NO_UPDATES, `MMUSIM_NO_CAUSES, `MMUSIM_NO_FETCH_PORT, `MMUSIM_NO_GUESTS, `MMUSIM_NO_STORES,
    .walk_fence_i(1'b0), .fetch_req_abort_i(1'b0), .fetch_req_ready_o(1'b0), .fetch_req_tag_i(3'b0),
    .fetch_resp_tag_o(3'b0), .resp_paddr_o(64'(resp_paddr_o)), .mem_addr_o(64'(mem_addr_o)), .*);
`else
bind mmusim_mmu mmusim_log_monitor #(
    .ASID_BITS(ASID_BITS), .VMID_BITS(VMID_BITS), .PMP_ENTRIES(4), .HAS_CAUSE(1), .HAS_GPADDR(1), .HAS_PBMT(1),
    .HAS_EXPECTED(1)
) monitor (`MMUSIM_NO_PIPELINES, `MMUSIM_NO_STORES, .req_hlv_i(1'b0), .*);
`endif
