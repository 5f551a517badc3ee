// A wrapper that gives your MMU the ports that mmusim drives. Put your MMU in at the end, and then run:
//
//   mmusim cosim --unit mmu --stress 300K --top mmu_wrapper --rtl mmu_wrapper.sv YOUR_FILES... \
//     --set paging.format=sv39 --set paging.ad_update=fault
//
// paging.ad_update says what your MMU does about a clear A or D bit: fault, hardware (it sets the bit) or none.
//
// These ports are enough. Optional ones let stress test the causes of faults, PMP, a second port for fetches, pipelined
// and aborted requests, and two stages. docs/mmu-ports.md lists them.
module mmu_wrapper (
    input wire clk_i,
    input wire rst_ni,  // Low for four cycles. It may come again, and must empty your MMU.

    // A request is held until the cycle in which resp_valid_o is high, which may be the first. The next request may
    // follow at once. A request that is neither a store nor a fetch is a load.
    input  wire        req_valid_i,
    input  wire [63:0] req_vaddr_i,
    input  wire        req_store_i,
    input  wire        req_fetch_i,
    input  wire        req_user_i,    // Low in supervisor mode.
    output wire        resp_valid_o,
    output wire        resp_fault_o,
    output wire [55:0] resp_paddr_o,  // Make this as wide as your physical addresses.

    // These change at least a cycle before a request, and never during one.
    input wire [63:0] satp_i,
    input wire        sum_i,
    input wire        mxr_i,

    // SFENCE.VMA, as a strobe of one cycle while busy_o is low. An address or an ASID that is not named holds junk.
    input  wire        fence_i,
    input  wire        fence_by_vaddr_i,
    input  wire [63:0] fence_vaddr_i,
    input  wire        fence_by_asid_i,
    input  wire [15:0] fence_asid_i,      // Make this as wide as your ASIDs. With none, pass --set tlb.asid_bits=0.
    output wire        busy_o,
    // input wire      walk_fence_i,      // The same strobe, if your MMU can take it while a request waits.

    // Memory takes a request in a cycle in which valid and ready are both high, and answers in a later one.
    output wire        mem_valid_o,
    input  wire        mem_ready_i,
    output wire [55:0] mem_addr_o,
    // output wire        mem_write_o,     // If your MMU sets A and D. A write is answered too.
    // output wire [63:0] mem_wdata_o,
    // output wire [63:0] mem_expected_o,  // If it does so by compare-and-swap. The answer is what memory held.
    input  wire        mem_rvalid_i,
    input  wire [63:0] mem_rdata_i         // Junk while mem_rvalid_i is low.
);
  // Replace these lines with your MMU, as in: my_mmu mmu (.clock(clk_i), .reset(!rst_ni), ...);
  assign {resp_valid_o, resp_fault_o, resp_paddr_o, busy_o, mem_valid_o, mem_addr_o} = 0;
  wire unused = &{clk_i, rst_ni, req_valid_i, req_vaddr_i, req_store_i, req_fetch_i, req_user_i, satp_i, sum_i, mxr_i,
                  fence_i, fence_by_vaddr_i, fence_vaddr_i, fence_by_asid_i, fence_asid_i, mem_ready_i, mem_rvalid_i,
                  mem_rdata_i};
endmodule
