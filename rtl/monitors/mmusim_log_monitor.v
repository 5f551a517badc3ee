// Writes what an MMU is asked and what it does as a log, for `mmusim check`. It is plain Verilog, and needs no library.
`include "mmusim_unused_ports.vh"

// Its state is its own bookkeeping, which it changes several times within a cycle.
/* verilator lint_off BLKSEQ */
module mmusim_log_monitor #(
    // Harts that share memory share a log. Give all but one an empty name, and copy that one's `log` to theirs.
    parameter FILE = "mmu.log",
`include "mmusim_monitor_ports.vh"
);
  `include "mmusim_flags.vh"

  integer log;

  initial begin
    if (|FILE) begin
      log = $fopen(FILE, "w");
      if (log == 0) begin
        $display("mmusim: %0s cannot be written.", FILE);
        $finish;
      end
    end
  end

  task start_line;
    if (HART != 0) $fwrite(log, "hart %0h ", HART);
  endtask

  task write_request(input [63:0] vaddr, input [10:0] flags, input [63:0] satp, input [63:0] hgatp);
    begin
      start_line;
      if (flags[FETCH]) $fwrite(log, "fetch");
      else if (flags[STORE]) $fwrite(log, "store");
      else $fwrite(log, "load");
      $fwrite(log, " %0h satp %0h", vaddr, satp);
      if (flags[GUEST]) $fwrite(log, " hgatp %0h", hgatp);
      if (flags[MACHINE]) $fwrite(log, " machine");
      if (flags[MPRV]) $fwrite(log, " mprv");
      if (flags[HLV]) $fwrite(log, " hlv");
      if (flags[HLVX]) $fwrite(log, " hlvx");
      if (flags[USER]) $fwrite(log, " user");
      if (flags[SUM]) $fwrite(log, " sum");
      if (flags[MXR]) $fwrite(log, " mxr");
      if (flags[GUEST_MXR]) $fwrite(log, " vmxr");
    end
  endtask

  task write_translation(input [63:0] paddr, input [1:0] pbmt);
    if (HAS_PBMT != 0) $fdisplay(log, " => %0h pbmt %0h", paddr, pbmt);
    else $fdisplay(log, " => %0h", paddr);
  endtask

  task tell_request(input [31:0] id, input [63:0] vaddr, input [10:0] flags, input [63:0] satp, input [63:0] hgatp);
    begin
      write_request(vaddr, flags, satp, hgatp);
      $fdisplay(log, " id %0h", id);
    end
  endtask

  task tell_hit(input [63:0] vaddr, input [10:0] flags, input [63:0] satp, input [63:0] hgatp, input [63:0] paddr,
                input [1:0] pbmt);
    begin
      write_request(vaddr, flags, satp, hgatp);
      write_translation(paddr, pbmt);
    end
  endtask

  task tell_answer(input [31:0] id, input [63:0] paddr, input [1:0] pbmt);
    begin
      start_line;
      $fwrite(log, "answer %0h", id);
      write_translation(paddr, pbmt);
    end
  endtask

  task tell_fault(input [31:0] id, input [4:0] cause, input [63:0] gpaddr);
    begin
      start_line;
      $fwrite(log, "answer %0h => fault", id);
      if (HAS_CAUSE != 0) $fwrite(log, " %0h", cause);
      // Only a guest-page fault has an address, and its causes are the highest.
      if (HAS_GPADDR != 0 && (HAS_CAUSE == 0 || cause >= 20)) $fwrite(log, " gpa %0h", gpaddr);
      $fwrite(log, "\n");
    end
  endtask

  task tell_abort(input [31:0] id);
    begin
      start_line;
      $fdisplay(log, "abort id %0h", id);
    end
  endtask

  task tell_fence(input [3:0] flags, input [63:0] address, input [31:0] id, input [63:0] hgatp);
    begin
      start_line;
      if (flags[GVMA]) $fwrite(log, "hfence.gvma");
      else if (flags[VVMA]) $fwrite(log, "hfence.vvma");
      else $fwrite(log, "fence");
      if (flags[BY_ADDRESS]) $fwrite(log, " %0h", address);
      if (flags[BY_ID] && flags[GVMA]) $fwrite(log, " vmid %0h", id);
      if (flags[BY_ID] && !flags[GVMA]) $fwrite(log, " asid %0h", id);
      if (flags[VVMA]) $fwrite(log, " hgatp %0h", hgatp);
      $fwrite(log, "\n");
    end
  endtask

  task tell_pmp(input integer entry, input [7:0] flags, input [63:0] address);
    begin
      start_line;
      $fdisplay(log, "pmp %0h %0h %0h", entry, flags, address);
    end
  endtask

  task tell_restart;
    begin
      start_line;
      $fdisplay(log, "restart");
    end
  endtask

  task tell_store(input [63:0] address, input [63:0] value);
    $fdisplay(log, "set %0h %0h", address, value);
  endtask

  task tell_read(input [63:0] address, input [63:0] value, input has_failed);
    begin
      start_line;
      if (has_failed) $fdisplay(log, "read %0h 0 error", address);
      else $fdisplay(log, "read %0h %0h", address, value);
    end
  endtask

  task tell_write(input [63:0] address, input [63:0] value);
    begin
      start_line;
      $fdisplay(log, "write %0h %0h", address, value);
    end
  endtask

  // `mmusim check` refuses this line, so that such a log cannot pass.
  task tell_overflow;
    $fdisplay(log, "overflow  # More is outstanding than the monitor can follow. Check its handshakes.");
  endtask

  `include "mmusim_watch.vh"
endmodule
/* verilator lint_on BLKSEQ */
