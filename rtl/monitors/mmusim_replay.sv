// A testbench that replays a log, or a list of operations, as stimulus, and writes a new log of what the design does.
// It makes one request at a time, and ignores the answers that were recorded. docs/monitors.md has its command line.
//
// MMUSIM_DESIGN names the design, with any parameters. Its ports are connected by their names.
`ifndef MMUSIM_DESIGN
`define MMUSIM_DESIGN mmusim_mmu #(.LEVELS(LEVELS), .ASID_BITS(ASID_BITS), .VMID_BITS(VMID_BITS), .AD_UPDATE(AD_UPDATE))
`define MMUSIM_HAS_ALL 1
`else
`define MMUSIM_HAS_ALL 0
`endif

module mmusim_replay #(
    parameter FILE = "replay.log",
    // As for a monitor. HART is the one whose operations are replayed.
    parameter integer HART = 0,
    parameter integer RV32 = 0,
    parameter integer ASID_BITS = 16,
    parameter integer VMID_BITS = RV32 != 0 ? 7 : 14,
    parameter integer PMP_ENTRIES = 4 * `MMUSIM_HAS_ALL,
    parameter integer TAG_BITS = 0,
    parameter integer MEM_TAG_BITS = 0,
    parameter integer HAS_CAUSE = `MMUSIM_HAS_ALL,
    parameter integer HAS_GPADDR = `MMUSIM_HAS_ALL,
    parameter integer HAS_PBMT = 0,
    parameter integer HAS_EXPECTED = `MMUSIM_HAS_ALL,
    parameter integer HAS_READY = 0,
    parameter integer HAS_FETCH_READY = 0,
    parameter integer HAS_FETCH_PORT = `MMUSIM_HAS_ALL,
    // Of our own MMU.
    parameter integer LEVELS = RV32 != 0 ? 2 : 4,
    parameter integer AD_UPDATE = 0
);
  localparam integer PMP_WIDTH = PMP_ENTRIES > 0 ? PMP_ENTRIES : 1;
  localparam integer MOST_CYCLES = 10_000;

  reg clk_i = 0, rst_ni = 0;
  reg req_valid_i = 0, req_store_i = 0, req_fetch_i = 0, req_user_i = 0, req_machine_i = 0, req_guest_i = 0;
  reg req_hlv_i = 0, req_hlvx_i = 0, fetch_req_valid_i = 0, sum_i = 0, mxr_i = 0, vs_mxr_i = 0, mprv_i = 0;
  reg [1:0] mpp_i = 0;
  reg [63:0] req_vaddr_i = 0, satp_i = 0, vsatp_i = 0, hgatp_i = 0, fence_vaddr_i = 0;
  reg fence_i = 0, fence_by_vaddr_i = 0, fence_by_asid_i = 0, fence_by_vmid_i = 0, fence_vvma_i = 0, fence_gvma_i = 0;
  reg [ASID_BITS-1:0] fence_asid_i = 0;
  reg [VMID_BITS-1:0] fence_vmid_i = 0;
  reg [8*PMP_WIDTH-1:0] pmpcfg_i = 0;
  reg [64*PMP_WIDTH-1:0] pmpaddr_i = 0;
  reg store_valid_i = 0, store_fails = 0, empties = 0;
  reg [63:0] store_addr_i = 0, store_data_i = 0;
  wire fetch_req_user_i = req_user_i, fetch_req_machine_i = req_machine_i, fetch_req_guest_i = req_guest_i;
  wire [63:0] fetch_req_vaddr_i = req_vaddr_i;
  wire vs_sum_i = sum_i, req_abort_i = 0, fetch_req_abort_i = 0, walk_fence_i = 0, mem_ready_i = 1;
  wire [(TAG_BITS > 0 ? TAG_BITS : 1)-1:0] req_tag_i = 0, fetch_req_tag_i = 0;

  // Those that the design lacks float.
  /* verilator lint_off UNDRIVEN */
  wire resp_valid_o, resp_fault_o, req_ready_o, fetch_resp_valid_o, fetch_resp_fault_o, fetch_req_ready_o, busy_o;
  wire [63:0] resp_paddr_o, resp_gpaddr_o, fetch_resp_paddr_o, fetch_resp_gpaddr_o;
  wire [4:0] resp_cause_o, fetch_resp_cause_o;
  wire [1:0] resp_pbmt_o, fetch_resp_pbmt_o;
  wire [(TAG_BITS > 0 ? TAG_BITS : 1)-1:0] resp_tag_o, fetch_resp_tag_o;
  wire mem_valid_o, mem_write_o, mem_rvalid_i, mem_error_i;
  wire [63:0] mem_addr_o, mem_wdata_o, mem_expected_o, mem_rdata_i;
  wire [(MEM_TAG_BITS > 0 ? MEM_TAG_BITS : 1)-1:0] mem_tag_o;
  /* verilator lint_on UNDRIVEN */
  reg [(MEM_TAG_BITS > 0 ? MEM_TAG_BITS : 1)-1:0] mem_rtag_i = 0;

  `MMUSIM_DESIGN mmu (.*);

  mmusim_replay_memory #(.COMPARES(HAS_EXPECTED)) memory (
      .clk_i, .empty_i(empties), .store_i(store_valid_i), .store_addr_i, .store_data_i, .store_fails_i(store_fails),
      .valid_i(rst_ni && mem_valid_o), .write_i(mem_write_o === 1'b1), .addr_i(mem_addr_o), .wdata_i(mem_wdata_o),
      .expected_i(mem_expected_o), .rvalid_o(mem_rvalid_i), .rdata_o(mem_rdata_i), .error_o(mem_error_i));

  mmusim_log_monitor #(
      .FILE(FILE), .RV32(RV32), .ASID_BITS(ASID_BITS), .VMID_BITS(VMID_BITS), .PMP_ENTRIES(PMP_ENTRIES),
      .TAG_BITS(TAG_BITS), .MEM_TAG_BITS(MEM_TAG_BITS), .HAS_CAUSE(HAS_CAUSE), .HAS_GPADDR(HAS_GPADDR),
      .HAS_PBMT(HAS_PBMT), .HAS_EXPECTED(HAS_EXPECTED), .HAS_READY(HAS_READY), .HAS_FETCH_READY(HAS_FETCH_READY)
  ) monitor (.*);

  initial forever #5 clk_i = !clk_i;

  reg was_answered = 0, was_taken = 0;
  always @(posedge clk_i) begin
    mem_rtag_i <= mem_tag_o;
    was_answered <= resp_valid_o === 1'b1 || fetch_resp_valid_o === 1'b1;
    was_taken <= req_valid_i ? HAS_READY != 0 && req_ready_o : HAS_FETCH_READY != 0 && fetch_req_ready_o;
  end

  `include "mmusim_replay_lines.vh"

  integer cycles;  // Of the present wait.

  // The tasks change the design's inputs at falling edges.
  task next_cycle;
    @(negedge clk_i);
    cycles = cycles + 1;
    if (cycles > MOST_CYCLES) refuse("the design hangs");
  endtask

  task wait_until_idle;
    cycles = 0;
    while (busy_o === 1'b1) next_cycle;
  endtask

  task do_reset(input forgets);
    {rst_ni, empties} = {1'b0, forgets};
    if (forgets) $fdisplay(monitor.log, "reset");
    pmpcfg_i = 'h1f;
    pmpaddr_i = (64 * PMP_WIDTH)'({54{1'b1}});
    repeat (4) @(negedge clk_i);
    {rst_ni, empties} = 2'b10;
  endtask

  task do_store(input [63:0] address, data, input fails);
    {store_valid_i, store_addr_i, store_data_i, store_fails} = {1'b1, address, data, fails};
    @(negedge clk_i);
    store_valid_i = 0;
  endtask

  task do_pmp(input [63:0] entry, input [7:0] flags, input [63:0] address);
    if (entry >= 64'(PMP_ENTRIES)) refuse("the design has no such entry of PMP. Set PMP_ENTRIES");
    wait_until_idle;
    pmpcfg_i[8*entry[3:0]+:8] = flags;
    pmpaddr_i[64*entry[3:0]+:64] = address;
  endtask

  task do_fence;
    wait_until_idle;
    {fence_vvma_i, fence_gvma_i} = {verb == "hfence.vvma", verb == "hfence.gvma"};
    {fence_by_vaddr_i, fence_vaddr_i} = {numbers > 0, number[0]};
    {fence_by_asid_i, fence_asid_i} = {has_id && !fence_gvma_i, id[ASID_BITS-1:0]};
    {fence_by_vmid_i, fence_vmid_i} = {has_id && fence_gvma_i, id[VMID_BITS-1:0]};
    if (fence_vvma_i) hgatp_i = request.hgatp;
    @(negedge clk_i) fence_i = 1;
    @(negedge clk_i) fence_i = 0;
  endtask

  task do_request(input request_t it);
    reg is_at_fetch_port;
    wait_until_idle;
    is_at_fetch_port = it.fetch && HAS_FETCH_PORT != 0;
    if (it.guest) {vsatp_i, hgatp_i} = {it.satp, it.hgatp};
    else satp_i = it.satp;
    {sum_i, mxr_i, vs_mxr_i, mprv_i, mpp_i} = {it.sum, it.mxr, it.vmxr, it.mprv, 1'b0, !it.user};
    {req_vaddr_i, req_store_i, req_fetch_i} = {it.vaddr, it.store, it.fetch && !is_at_fetch_port};
    {req_user_i, req_machine_i} = {it.user && !it.machine && !it.mprv, it.machine || it.mprv};
    {req_guest_i, req_hlv_i, req_hlvx_i} = {it.guest, it.hlv || it.hlvx, it.hlvx};
    @(negedge clk_i) {req_valid_i, fetch_req_valid_i} = {!is_at_fetch_port, is_at_fetch_port};
    cycles = 0;
    do begin
      next_cycle;
      if (was_taken || was_answered) {req_valid_i, fetch_req_valid_i} = 0;
    end while (!was_answered);
  endtask

  initial begin
    open_stimulus;
    @(negedge clk_i) do_reset(1);
    read_line;
    while (!has_ended) begin
      replay_line;
      read_line;
    end
    $finish;
  end
endmodule
