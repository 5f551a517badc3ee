// What Yosys proves of a small Sv39 MMU, by induction, for any requests, aborts, fences, registers and memory. PROPERTY
// picks one, or 0 for all:
//
//   1  Memory has one request at a time, and busy_o is high while it owes a word.
//   2  A write only sets A, or A and D, in a valid leaf, and D only in a writable one. Unless the walk is a guest's,
//      that leaf was just read and permits the request, and D is set only for a store.
//   3  No address that is not canonical is translated, and a translation keeps the offset within its page.
//   4  No walk survives a fence, and no translation a fence of everything.
//   5  Only a port that asks is answered, and only one in a cycle.
//   6  While PMP has no region, nothing reaches memory, and only machine mode is given an address.
//
// The walker asserts one more itself: a walk that a fence or an abort has stopped fills nothing.
module mmu_properties #(
    parameter integer PROPERTY = 0
) (
    input wire clk_i, reset_i,
    input wire req_valid_i, req_abort_i, req_store_i, req_fetch_i, req_hlvx_i, req_user_i, req_machine_i, req_guest_i,
    input wire fetch_req_valid_i, fetch_req_abort_i, fetch_req_user_i, fetch_req_machine_i, fetch_req_guest_i,
    input wire sum_i, mxr_i, vs_sum_i, vs_mxr_i, mprv_i,
    input wire fence_i, walk_fence_i, fence_vvma_i, fence_gvma_i, fence_by_vaddr_i, fence_by_asid_i, fence_by_vmid_i,
    input wire mem_ready_i, mem_rvalid_i, mem_error_i,
    input wire [63:0] req_vaddr_i, fetch_req_vaddr_i, satp_i, vsatp_i, hgatp_i, fence_vaddr_i, mem_rdata_i,
    input wire [1:0] mpp_i, fence_asid_i, fence_vmid_i,
    input wire [31:0] pmpcfg_i,
    input wire [255:0] pmpaddr_i
);
  reg started_q = 0;
  always @(posedge clk_i) started_q <= 1;
  wire rst_ni = started_q && !reset_i;

  wire resp_valid_o, resp_fault_o, fetch_resp_valid_o, fetch_resp_fault_o, busy_o, mem_valid_o, mem_write_o;
  wire [63:0] resp_paddr_o, resp_gpaddr_o, fetch_resp_paddr_o, fetch_resp_gpaddr_o;
  wire [63:0] mem_addr_o, mem_wdata_o, mem_expected_o;
  wire [4:0] resp_cause_o, fetch_resp_cause_o;
  wire [1:0] resp_pbmt_o, fetch_resp_pbmt_o;
  mmusim_mmu #(.LEVELS(3), .ENTRIES(2), .ASID_BITS(2), .VMID_BITS(2), .SVPBMT(1), .WALK_CACHE_ENTRIES(1)) mmu (.*);

  // A request is held until it is answered or aborted, and so is the state. Its address need not be, for these proofs.
  wire [5:0] request = {req_store_i, req_fetch_i, req_hlvx_i, req_user_i, req_machine_i, req_guest_i};
  wire [2:0] fetch_request = {fetch_req_user_i, fetch_req_machine_i, fetch_req_guest_i};
  wire [4:0] state = {sum_i, mxr_i, mprv_i, mpp_i};
  reg [5:0] request_q;
  reg [2:0] fetch_request_q;
  reg [4:0] state_q;
  reg [63:0] read_q;
  reg waits_q, fetch_waits_q, owes_q, fenced_q, emptied_q;
  always @(posedge clk_i) begin : remember
    {request_q, fetch_request_q, state_q} <= {request, fetch_request, state};
    waits_q <= rst_ni && req_valid_i && !resp_valid_o;
    fetch_waits_q <= rst_ni && fetch_req_valid_i && !fetch_resp_valid_o;
    if (mem_rvalid_i) read_q <= mem_rdata_i;
    owes_q <= rst_ni && (owes_q ? !mem_rvalid_i : mem_valid_o && mem_ready_i);
    fenced_q <= fence_i || walk_fence_i;
    emptied_q <= (fence_i || walk_fence_i) && !fence_by_vaddr_i && !fence_by_asid_i;
  end

  always @* begin : protocol
    if (waits_q && !req_abort_i) assume (req_valid_i && request == request_q);
    if (fetch_waits_q && !fetch_req_abort_i) assume (fetch_req_valid_i && fetch_request == fetch_request_q);
    if (waits_q || fetch_waits_q) assume (state == state_q);
    if (mem_rvalid_i) assume (owes_q);
    assume (!(req_store_i && req_fetch_i));
  end

  // The request that is answered.
  wire second = fetch_resp_valid_o;
  wire [63:0] vaddr = second ? fetch_req_vaddr_i : req_vaddr_i;
  wire [11:0] offset = second ? fetch_resp_paddr_o[11:0] : resp_paddr_o[11:0];
  wire succeeds = second ? !fetch_resp_fault_o : resp_valid_o && !resp_fault_o;
  wire machine = second ? fetch_req_machine_i : req_machine_i && (req_fetch_i || !mprv_i || mpp_i == 3);
  wire guest = second ? fetch_req_guest_i : req_guest_i;
  wire paged = !machine && (guest ? vsatp_i[63:60] : satp_i[63:60]) != 0;
  wire nested = !machine && guest && hgatp_i[63:60] != 0;

  // Yosys joins these to the design's own wires when it flattens it.
  /* verilator lint_off UNDRIVEN */
  (* hierconn *) wire \mmu.arbiter.turn_q , \mmu.stages.walking , \mmu.stages.owed , \mmu.stages.nested_q ;
  (* hierconn *) wire \mmu.stages.store_q , \mmu.stages.fetch_q , \mmu.stages.hlvx_q , \mmu.stages.user_q ;
  (* hierconn *) wire \mmu.stages.sum_q , \mmu.stages.mxr_q ;
  (* hierconn *) wire [2:0] \mmu.stages.fault_q ;
  /* verilator lint_on UNDRIVEN */

  // The request that the walk is for, as its port last gave it.
  wire walk_is_second = \mmu.arbiter.turn_q ;
  wire walk_waits = walk_is_second ? fetch_waits_q : waits_q;
  wire store, fetch, unused_hlvx, given_user, given_machine, for_guest, sum, mxr;
  assign {store, fetch, unused_hlvx, given_user, given_machine, for_guest} =
      walk_is_second ? {3'b010, fetch_request_q} : request_q;
  assign {sum, mxr} = state_q[4:3];
  wire user = given_machine ? state_q[1:0] == 0 : given_user;

  // The leaf that is written.
  wire v, r, w, x, u;
  assign {u, x, w, r, v} = mem_expected_o[4:0];
  wire may_use = user ? u : !u || (sum && !fetch);
  wire may_do = fetch ? x : store ? w : r || (x && mxr);
  wire sets_a = mem_wdata_o == (mem_expected_o | 64'h40);
  wire sets_both = mem_wdata_o == (mem_expected_o | 64'hc0);

  wire no_regions = (pmpcfg_i & 32'h1818_1818) == 0;

  function automatic wanted(input integer number);
    wanted = PROPERTY == 0 || PROPERTY == number;
  endfunction

  always @* begin : properties
    if (started_q) begin
      if (wanted(1) && owes_q) assert (busy_o && !mem_valid_o);
      if (wanted(2) && mem_valid_o && mem_write_o) begin
        assert (v && (r || x) && (sets_a || (sets_both && w)));
        assert (for_guest || (mem_expected_o == read_q && may_use && may_do && (store ? sets_both : sets_a)));
      end
      if (wanted(3) && succeeds) assert ((!paged || vaddr[63:39] == {25{vaddr[38]}}) && offset == vaddr[11:0]);
      if (wanted(4) && fenced_q) assert (!\mmu.stages.walking );
      if (wanted(4) && emptied_q) assert (!(succeeds && (paged || nested)));
      if (wanted(5)) assert (second ? fetch_req_valid_i && !resp_valid_o : req_valid_i || !resp_valid_o);
      if (wanted(6) && no_regions) assert (!mem_valid_o && (machine || !succeeds));
    end
  end

  // What induction must know: a walk is for a port that waits, and has that port's request.
  always @* begin : invariants
    if (started_q && PROPERTY == 0) begin
      assert (owes_q == \mmu.stages.owed );
      if (\mmu.stages.walking || \mmu.stages.fault_q != 0) assert (walk_waits);
      if (\mmu.stages.walking && !for_guest) begin
        assert ({\mmu.stages.store_q , \mmu.stages.fetch_q , \mmu.stages.user_q } == {store, fetch, user});
        assert ({\mmu.stages.sum_q , \mmu.stages.mxr_q , \mmu.stages.hlvx_q , \mmu.stages.nested_q } == {sum, mxr, 2'b0});
      end
    end
  end

  wire unused = &{1'b0, mem_addr_o, resp_paddr_o, resp_gpaddr_o, resp_cause_o, resp_pbmt_o, vaddr, fetch_resp_paddr_o,
                  fetch_resp_gpaddr_o, fetch_resp_cause_o, fetch_resp_pbmt_o};
endmodule
