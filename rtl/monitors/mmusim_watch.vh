// The body that both monitors share, in plain Verilog. It turns what it sees at each rising edge into events, and puts
// those of one cycle in an order in which each cause comes before its effect. The module that includes it says what
// becomes of them, in the tasks whose names start with `tell_`.

// An open port floats, and counts as low.
function is_high(input signal);
  is_high = signal === 1'b1;
endfunction

`include "mmusim_watch_requests.vh"
`include "mmusim_watch_memory.vh"

localparam integer PMP_WIDTH = PMP_ENTRIES > 0 ? PMP_ENTRIES : 1;
reg [8*PMP_WIDTH-1:0] told_pmpcfg;
reg [64*PMP_WIDTH-1:0] told_pmpaddr;
reg has_told_pmp;

task watch_pmp;
  integer entry;
  if (!has_told_pmp || pmpcfg_i !== told_pmpcfg || pmpaddr_i !== told_pmpaddr) begin
    for (entry = 0; entry < PMP_WIDTH; entry = entry + 1)
      tell_pmp(entry, pmpcfg_i[8*entry+:8], pmpaddr_i[64*entry+:64]);
    told_pmpcfg = pmpcfg_i;
    told_pmpaddr = pmpaddr_i;
    has_told_pmp = 1;
  end
endtask

task watch_fence;
  reg [3:0] flags;
  reg [31:0] id;
  if (is_high(fence_i) || is_high(walk_fence_i)) begin
    flags[BY_ADDRESS] = fence_by_vaddr_i;
    flags[VVMA] = is_high(fence_vvma_i);
    flags[GVMA] = is_high(fence_gvma_i);
    flags[BY_ID] = flags[GVMA] ? fence_by_vmid_i : fence_by_asid_i;
    id = flags[GVMA] ? {{32 - VMID_BITS{1'b0}}, fence_vmid_i} : {{32 - ASID_BITS{1'b0}}, fence_asid_i};
    tell_fence(flags, fence_vaddr_i, id, hgatp_i);
    // A request that is still held comes after the fence.
    if (is_held[0]) tell_held(0);
    if (is_held[1]) tell_held(1);
  end
endtask

// Until its first reset, a design's outputs mean nothing.
reg has_been_reset = 0;
reg is_in_reset = 0;

always @(posedge clk_i) begin
  if (is_high(store_valid_i)) watch_store;
  if (rst_ni === 1'b0) begin
    if (!is_in_reset) tell_restart;
    has_been_reset = 1;
    is_in_reset = 1;
    has_told_pmp = 0;
    forget_requests;
    forget_accesses;
  end else if (has_been_reset) begin
    is_in_reset = 0;
    if (PMP_ENTRIES > 0) watch_pmp;
    watch_memory;
    watch_request(0);
    watch_request(1);
    // A write needs the request that it is for, and an answer needs the write.
    if (writes_blindly) tell_write(mem_addr_o, entry_in(mem_wdata_o));
    watch_answer(0);
    watch_answer(1);
    watch_fence;
  end
end
