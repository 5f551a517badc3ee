// Stands for the testbench that you already have. It maps a page, uses it, moves it, fences it and uses it again. It
// checks only that nothing faults.
module testbench;
  reg clk_i = 0, rst_ni = 0;
  reg req_valid_i = 0, fence_i = 0, mem_rvalid_i = 0;
  reg [63:0] req_vaddr_i = 0, fence_vaddr_i = 0, mem_rdata_i = 0;
  wire req_store_i = 0, req_fetch_i = 0, req_user_i = 1, sum_i = 0, mxr_i = 0;
  wire fence_by_vaddr_i = 1, fence_by_asid_i = 0, mem_ready_i = 1;
  wire [15:0] fence_asid_i = 0;
  wire [63:0] satp_i = 64'h8000_0000_0000_0001;  // Sv39, with its root at 0x1000.
  wire resp_valid_o, resp_fault_o, busy_o, mem_valid_o;
  wire [63:0] resp_paddr_o, mem_addr_o;

  my_mmu mmu (.*);

`ifdef WITH_LOG
  mmusim_log_monitor #(.FILE("mmu.log")) monitor (`MMUSIM_NO_OPTIONAL_PORTS, `MMUSIM_NO_STORES, .*);
`endif

  initial forever #5 clk_i = !clk_i;

  reg [63:0] memory[0:2047];
  reg was_answered = 0;
  always @(posedge clk_i) begin
    mem_rvalid_i <= mem_valid_o;
    mem_rdata_i <= memory[mem_addr_o[13:3]];
    was_answered <= req_valid_i && resp_valid_o;
    if (req_valid_i && resp_valid_o && resp_fault_o) $fatal(1, "The load at %0h has faulted.", req_vaddr_i);
  end

  // The tasks change the design's inputs at falling edges.
  task load(input [63:0] address);
    req_valid_i = 1;
    req_vaddr_i = address;
    do @(negedge clk_i); while (!was_answered);
    req_valid_i = 0;
  endtask

  task fence(input [63:0] address);
    while (busy_o) @(negedge clk_i);
    fence_i = 1;
    fence_vaddr_i = address;
    @(negedge clk_i);
    fence_i = 0;
  endtask

  initial begin
    memory['h1000/8] = 64'h801;  // To the table at 0x2000.
    memory['h2000/8] = 64'hc01;  // To the table at 0x3000.
    memory['h3028/8] = 64'h2000_00df;  // The page at 0x5000 lies at 0x80000000.
    repeat (4) @(negedge clk_i);
    rst_ni = 1;
    load('h5123);
    memory['h3028/8] = 64'h2400_00df;  // It moves to 0x90000000.
    load('h5456);
    fence('h5000);
    load('h5789);
    $display("PASS");
    $finish;
  end

  wire unused = &{1'b0, resp_paddr_o, mem_addr_o};
endmodule
