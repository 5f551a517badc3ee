// A RISC-V MMU for Sv32 to Sv57, with two ports, PMP and the hypervisor extension's second stage.
//
//   loads, stores ──┐
//                   ├─► mmu_arbiter ─► mmu_mode ─► mmu_tlb ─► mmu_answer ─► answer
//   fetches ────────┘                                 ▲           │ miss
//                                                fill │           ▼
//                                                     └────── mmu_stages ◄──► memory
//
// A hit is answered in the cycle in which it is served. docs/mmu-ports.md describes the ports, and docs/our-mmu.md the
// design.
module mmusim_mmu #(
    // 2 for Sv32, 3 for Sv39, 4 for Sv48, 5 for Sv57.
    parameter integer LEVELS = 4,
    // The same for the second stage. It is 2 if and only if LEVELS is.
    parameter integer HOST_LEVELS = LEVELS,
    parameter integer ENTRIES = 64,
    parameter integer ASID_BITS = 8,
    parameter integer VMID_BITS = 4,
    // As in mmusim_tlb.
    parameter integer POLICY = 0,
    parameter integer PREFER_INVALID = 1,
    // On a clear A or D bit: 0 sets it, 1 faults, 2 goes ahead.
    parameter integer AD_UPDATE = 0,
    parameter integer SVPBMT = 0,
    parameter integer WALK_CACHE_ENTRIES = 4
) (
    input wire clk_i,
    input wire rst_ni,  // Synchronous.

    // A request is held until it is answered or aborted.
    input  wire        req_valid_i, req_abort_i,
    input  wire [63:0] req_vaddr_i,
    input  wire        req_store_i, req_fetch_i, req_hlvx_i,
    input  wire        req_user_i, req_machine_i, req_guest_i,
    output wire        resp_valid_o, resp_fault_o,
    output wire [ 4:0] resp_cause_o,
    output wire [63:0] resp_paddr_o, resp_gpaddr_o,
    output wire [ 1:0] resp_pbmt_o,

    input  wire        fetch_req_valid_i, fetch_req_abort_i,
    input  wire [63:0] fetch_req_vaddr_i,
    input  wire        fetch_req_user_i, fetch_req_machine_i, fetch_req_guest_i,
    output wire        fetch_resp_valid_o, fetch_resp_fault_o,
    output wire [ 4:0] fetch_resp_cause_o,
    output wire [63:0] fetch_resp_paddr_o, fetch_resp_gpaddr_o,
    output wire [ 1:0] fetch_resp_pbmt_o,

    // These change only between requests. Any mode but Bare is taken to be that of LEVELS, or of HOST_LEVELS.
    input wire [ 63:0] satp_i, vsatp_i, hgatp_i,
    input wire         sum_i, mxr_i, vs_sum_i, vs_mxr_i, mprv_i,
    input wire [  1:0] mpp_i,
    input wire [ 31:0] pmpcfg_i,
    input wire [255:0] pmpaddr_i,

    // The two strobes do the same. The second may come while a request waits, which then starts again.
    input  wire                 fence_i, walk_fence_i,
    input  wire                 fence_vvma_i, fence_gvma_i,
    input  wire                 fence_by_vaddr_i, fence_by_asid_i, fence_by_vmid_i,
    input  wire [         63:0] fence_vaddr_i,
    input  wire [ASID_BITS-1:0] fence_asid_i,
    input  wire [VMID_BITS-1:0] fence_vmid_i,
    output wire                 busy_o,

    // A write takes effect only if memory holds mem_expected_o, and is answered with what memory held.
    output wire        mem_valid_o,
    input  wire        mem_ready_i,
    output wire [63:0] mem_addr_o,
    output wire        mem_write_o,
    output wire [63:0] mem_wdata_o, mem_expected_o,
    input  wire        mem_rvalid_i, mem_error_i,
    input  wire [63:0] mem_rdata_i
);
  localparam integer VPN_BITS = LEVELS * (LEVELS == 2 ? 10 : 9);
  localparam integer PPN_BITS = LEVELS == 2 ? 22 : 44;
  localparam integer SPACE_BITS = VMID_BITS + ASID_BITS;

  wire fence = fence_i || walk_fence_i;
  wire answered, needs_walk, walk_abort;
  wire walk_starts = needs_walk && !busy_o;
  wire [2:0] walk_fault;

  wire valid, store, fetch, given_hlvx, given_user, given_machine, given_guest;
  wire [63:0] vaddr;
  mmu_arbiter arbiter (
      .valid_o(valid), .vaddr_o(vaddr), .store_o(store), .fetch_o(fetch), .hlvx_o(given_hlvx), .user_o(given_user),
      .machine_o(given_machine), .guest_o(given_guest), .answered_i(answered), .walk_starts_i(walk_starts),
      .walk_busy_i(busy_o), .walk_faults_i(walk_fault != 0), .walk_abort_o(walk_abort), .*);

  wire hlvx, user, machine, guest, paged, nested, sum, mxr;
  wire [PPN_BITS-1:0] root;
  wire [SPACE_BITS-1:0] space;
  mmu_mode #(.PPN_BITS(PPN_BITS), .ASID_BITS(ASID_BITS), .VMID_BITS(VMID_BITS)) mode (
      .fetch_i(fetch), .hlvx_i(given_hlvx), .user_i(given_user), .machine_i(given_machine), .guest_i(given_guest),
      .hlvx_o(hlvx), .user_o(user), .machine_o(machine), .guest_o(guest), .paged_o(paged), .nested_o(nested),
      .root_o(root), .space_o(space), .sum_o(sum), .mxr_o(mxr), .*);

  wire lookup, hit, fill, fill_splinter;
  wire [63:0] hit_paddr;
  wire [PPN_BITS-1:0] fill_ppn;
  wire [5:0] fill_size;
  wire [6:0] hit_flags, hit_host_flags, fill_flags, fill_host_flags;
  wire [1:0] hit_pbmt, fill_pbmt;
  mmu_tlb #(
      .LEVELS(LEVELS), .HOST_LEVELS(HOST_LEVELS), .ENTRIES(ENTRIES), .PPN_BITS(PPN_BITS), .ASID_BITS(ASID_BITS),
      .VMID_BITS(VMID_BITS), .POLICY(POLICY), .PREFER_INVALID(PREFER_INVALID)
  ) tlb (
      .lookup_i(lookup), .vaddr_i(vaddr), .space_i(space), .guest_i(guest), .paged_i(paged), .hit_o(hit),
      .hit_paddr_o(hit_paddr), .hit_flags_o(hit_flags), .hit_host_flags_o(hit_host_flags), .hit_pbmt_o(hit_pbmt),
      .walk_starts_i(walk_starts), .fill_i(fill), .fill_ppn_i(fill_ppn), .fill_size_i(fill_size),
      .fill_flags_i(fill_flags), .fill_host_flags_i(fill_host_flags), .fill_pbmt_i(fill_pbmt),
      .fill_splinter_i(fill_splinter), .fence_i(fence), .vmid_i(hgatp_i[PPN_BITS+:VMID_BITS]), .*);

  // No request is served in the cycle of a fence, so one that waits comes after it.
  mmu_answer #(.VPN_BITS(VPN_BITS), .PPN_BITS(PPN_BITS), .AD_UPDATE(AD_UPDATE)) answer (
      .valid_i(valid && !fence), .vaddr_i(vaddr), .store_i(store), .fetch_i(fetch), .hlvx_i(hlvx), .user_i(user),
      .machine_i(machine), .paged_i(paged), .nested_i(nested), .sum_i(sum), .mxr_i(mxr), .host_mxr_i(mxr_i),
      .lookup_o(lookup), .hit_i(hit), .hit_paddr_i(hit_paddr), .hit_flags_i(hit_flags),
      .hit_host_flags_i(hit_host_flags), .hit_pbmt_i(hit_pbmt), .needs_walk_o(needs_walk), .walk_fault_i(walk_fault),
      .answered_o(answered), .fault_o(resp_fault_o), .cause_o(resp_cause_o), .paddr_o(resp_paddr_o),
      .pbmt_o(resp_pbmt_o), .*);

  mmu_stages #(
      .LEVELS(LEVELS), .HOST_LEVELS(HOST_LEVELS), .PPN_BITS(PPN_BITS), .SPACE_BITS(1 + SPACE_BITS),
      .AD_UPDATE(AD_UPDATE), .SVPBMT(SVPBMT), .CACHE_ENTRIES(WALK_CACHE_ENTRIES)
  ) stages (
      .start_i(walk_starts), .vaddr_i(vaddr), .root_i(root), .space_i({guest, space}), .paged_i(paged),
      .nested_i(nested), .store_i(store), .fetch_i(fetch), .hlvx_i(hlvx), .user_i(user), .sum_i(sum), .mxr_i(mxr),
      .abort_i(walk_abort), .host_root_i({hgatp_i[PPN_BITS-1:2], 2'b0}), .host_mxr_i(mxr_i), .fault_o(walk_fault),
      .gpaddr_o(resp_gpaddr_o), .fill_o(fill), .ppn_o(fill_ppn), .size_o(fill_size), .flags_o(fill_flags),
      .host_flags_o(fill_host_flags), .pbmt_o(fill_pbmt), .splinter_o(fill_splinter), .fence_i(fence),
      .fence_by_vaddr_i(fence_by_vaddr_i && !fence_gvma_i), .*);

  // The ports are never answered in the same cycle, so they share the wires of an answer.
  assign fetch_resp_fault_o = resp_fault_o;
  assign fetch_resp_cause_o = resp_cause_o;
  assign fetch_resp_paddr_o = resp_paddr_o;
  assign fetch_resp_gpaddr_o = resp_gpaddr_o;
  assign fetch_resp_pbmt_o = resp_pbmt_o;

  wire unused = &{1'b0, fence_by_vmid_i, fence_vmid_i};
endmodule
