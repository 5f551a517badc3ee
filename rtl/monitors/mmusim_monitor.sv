// Judges an MMU while it runs, by the library mmusim-check. The first breach of each rule is an $error.
//
//   bind my_mmu mmusim_monitor #(.AD_UPDATE(1)) monitor (`MMUSIM_NO_OPTIONAL_PORTS, `MMUSIM_NO_STORES, .*);
`include "mmusim_unused_ports.vh"

// Its state is its own bookkeeping, which it changes several times within a cycle.
/* verilator lint_off BLKSEQ */
module mmusim_monitor #(
    // On a clear A or D bit, the design: 0 sets it, 1 faults, 2 goes ahead.
    parameter integer AD_UPDATE = 0,
    parameter integer SVNAPOT = 0,
    parameter integer SVPBMT = 0,
    parameter integer PHYSICAL_BITS = 56,
    // A file of waivers. +mmusim_waivers=FILE names another.
    parameter string WAIVERS = "",
`include "mmusim_monitor_ports.vh"
);
  import mmusim_check_pkg::*;
  `include "mmusim_flags.vh"

  localparam int unsigned FEATURES = {27'b0, SVPBMT != 0, SVNAPOT != 0, RV32 != 0, AD_UPDATE == 2, AD_UPDATE == 1};

  bit is_first = 0;

  // If they were inlined, the strings in these two would be made afresh in every cycle.
  function automatic void complain(chandle handle, int status);
    /* verilator no_inline_task */
    if (status == MISMATCH) $error("mmusim: the MMU has broken a rule.\n%s", mmusim_check_message(handle));
    if (status == ERROR) $fatal(1, "mmusim: %s", mmusim_check_message(handle));
  endfunction

  function automatic chandle new_checker();
    /* verilator no_inline_task */
    string path;
    chandle handle = mmusim_check_open(FEATURES, PHYSICAL_BITS);
    if (handle == null) $fatal(1, "mmusim: PHYSICAL_BITS is from 20 to 56, and RV32 has no SVNAPOT or SVPBMT.");
    if (WAIVERS != "") complain(handle, mmusim_check_read_waivers(handle, WAIVERS));
    if ($value$plusargs("mmusim_waivers=%s", path) != 0) complain(handle, mmusim_check_read_waivers(handle, path));
    return handle;
  endfunction

  function automatic void heed(int status);
    if (status != 0) complain(shared_checker, status);
  endfunction

  function automatic void open_checker();
    if (shared_checker == null) begin
      is_first = 1;
      shared_checker = new_checker();
    end
  endfunction

  function automatic int memory_type_of(logic [1:0] pbmt);
    return HAS_PBMT != 0 ? int'(pbmt) : UNTOLD;
  endfunction

  task automatic tell_request(logic [31:0] id, logic [63:0] vaddr, logic [10:0] flags, logic [63:0] satp, hgatp);
    heed(mmusim_check_request(shared_checker, HART, 64'(id), vaddr, 32'(flags), satp, hgatp));
  endtask

  // Most hits repeat the last of their kind, which stays right until a fence. To call the library for each would slow
  // a small core by a tenth. PMP may tell one word of a page from the next.
  localparam int GRAIN = PMP_ENTRIES > 0 ? 2 : 12;
  bit [1:0] has_last_hit = 0;
  word_t last_block[2], last_distance[2], last_satp[2], last_hgatp[2];
  bit [12:0] last_manner[2];

  task automatic tell_hit(logic [63:0] vaddr, logic [10:0] flags, logic [63:0] satp, hgatp, paddr, logic [1:0] pbmt);
    bit kind = flags[FETCH];
    bit [12:0] manner = {HAS_PBMT != 0 ? pbmt : 2'b0, flags};
    int status;
    if (has_last_hit[kind] && last_block[kind] === vaddr >> GRAIN && last_distance[kind] === paddr - vaddr &&
        last_manner[kind] == manner && last_satp[kind] === satp && last_hgatp[kind] === hgatp) begin
      repeats++;
    end else begin
      status = mmusim_check_hit(shared_checker, HART, vaddr, 32'(flags), satp, hgatp, paddr, memory_type_of(pbmt));
      heed(status);
      has_last_hit[kind] = status == 0;
      last_block[kind] = vaddr >> GRAIN;
      last_distance[kind] = paddr - vaddr;
      last_manner[kind] = manner;
      last_satp[kind] = satp;
      last_hgatp[kind] = hgatp;
    end
  endtask

  task automatic tell_answer(logic [31:0] id, logic [63:0] paddr, logic [1:0] pbmt);
    heed(mmusim_check_answer(shared_checker, HART, 64'(id), paddr, memory_type_of(pbmt)));
  endtask

  task automatic tell_fault(logic [31:0] id, logic [4:0] cause, logic [63:0] gpaddr);
    heed(mmusim_check_fault(shared_checker, HART, 64'(id), HAS_CAUSE != 0 ? int'(cause) : UNTOLD,
                            HAS_GPADDR != 0 ? gpaddr : 0));
  endtask

  task automatic tell_abort(logic [31:0] id);
    heed(mmusim_check_abort(shared_checker, HART, 64'(id)));
  endtask

  task automatic tell_fence(logic [3:0] flags, logic [63:0] address, logic [31:0] id, logic [63:0] hgatp);
    has_last_hit = 0;
    heed(mmusim_check_fence(shared_checker, HART, 32'(flags), address, id, hgatp));
  endtask

  task automatic tell_pmp(integer entry, logic [7:0] flags, logic [63:0] address);
    has_last_hit = 0;
    heed(mmusim_check_pmp(shared_checker, HART, entry, 32'(flags), address));
  endtask

  // A clock's first edge may come before the initial block, so the two events that can be first open the checker too.
  task automatic tell_restart;
    open_checker();
    has_last_hit = 0;
    heed(mmusim_check_restart(shared_checker, HART));
  endtask

  task automatic tell_store(logic [63:0] address, value);
    open_checker();
    heed(mmusim_check_store(shared_checker, address, value));
  endtask

  task automatic tell_read(logic [63:0] address, value, logic has_failed);
    heed(mmusim_check_read(shared_checker, HART, address, value, int'(has_failed)));
  endtask

  task automatic tell_write(logic [63:0] address, value);
    heed(mmusim_check_write(shared_checker, HART, address, value));
  endtask

  task automatic tell_overflow;
    $fatal(1, "mmusim: more is outstanding than the monitor can follow. Check how its handshakes are connected.");
  endtask

  `include "mmusim_watch.vh"

  initial open_checker();

  final begin
    if (is_first) begin
      $write("mmusim: %s", mmusim_check_summary(shared_checker));
      if (repeats != 0) $display("Another %0d answers repeated one that had just been checked.", repeats);
      if (mmusim_check_compared(shared_checker) == 0)
        $error("mmusim: nothing was checked. The monitor needs a clock, a reset and then an answer.");
    end
  end
endmodule
/* verilator lint_on BLKSEQ */
