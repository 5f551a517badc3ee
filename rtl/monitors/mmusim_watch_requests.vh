// The part of mmusim_watch.vh that pairs each answer with its request. Port 1 is that for fetches.
// A request is *held* while it stands at the port, and *taken* once a pipelined port has accepted it.

localparam integer MOST_TAKEN = 64;
localparam integer TAG_WIDTH = TAG_BITS > 0 ? TAG_BITS : 1;

reg [1:0] is_held = 0;
reg [31:0] held_id[0:1];
reg [10:0] held_flags[0:1];
reg [63:0] held_vaddr[0:1];
reg [63:0] held_satp[0:1];
reg [63:0] held_hgatp[0:1];

// Each port has half of the places, and its oldest request comes first.
integer taken[0:1];
reg [31:0] taken_id[0:2*MOST_TAKEN-1];
reg [TAG_WIDTH-1:0] taken_tag[0:2*MOST_TAKEN-1];

function is_pipelined(input port);
  is_pipelined = port ? HAS_FETCH_READY != 0 : HAS_READY != 0;
endfunction

function integer first_place(input port);
  first_place = port ? MOST_TAKEN : 0;
endfunction

function [10:0] flags_of(input port);
  reg [10:0] flags;
  reg is_machine;
  begin
    flags[STORE] = !port && req_store_i;
    flags[FETCH] = port || is_high(req_fetch_i);
    is_machine = is_high(port ? fetch_req_machine_i : req_machine_i);
    flags[MPRV] = is_machine && !flags[FETCH] && is_high(mprv_i) && mpp_i != 3;
    flags[MACHINE] = is_machine && !flags[MPRV];
    flags[USER] = flags[MPRV] ? mpp_i == 0 : port ? fetch_req_user_i : req_user_i;
    flags[GUEST] = !flags[MACHINE] && is_high(port ? fetch_req_guest_i : req_guest_i);
    flags[HLVX] = flags[GUEST] && !flags[FETCH] && !flags[STORE] && is_high(req_hlvx_i);
    flags[HLV] = flags[GUEST] && !flags[FETCH] && !flags[HLVX] && is_high(req_hlv_i);
    flags[SUM] = flags[GUEST] ? vs_sum_i : sum_i;
    flags[MXR] = mxr_i;
    flags[GUEST_MXR] = flags[GUEST] && vs_mxr_i;
    flags_of = flags;
  end
endfunction

task forget_requests;
  begin
    is_held = 0;
    held_id[0] = 0;
    held_id[1] = 1;
    taken[0] = 0;
    taken[1] = 0;
  end
endtask

task tell_held(input port);
  tell_request(held_id[port], held_vaddr[port], held_flags[port], held_satp[port], held_hgatp[port]);
endtask

// It is opened at once, since a design may walk for a request that it has not yet taken.
task offer(input port);
  reg [10:0] flags;
  reg [63:0] vaddr, satp, hgatp;
  reg is_accepted, is_hit;
  begin
    flags = flags_of(port);
    vaddr = port ? fetch_req_vaddr_i : req_vaddr_i;
    satp = flags[GUEST] ? vsatp_i : satp_i;
    hgatp = flags[GUEST] ? hgatp_i : 0;
    is_accepted = is_pipelined(port) && is_high(port ? fetch_req_ready_o : req_ready_o);
    is_hit = !is_pipelined(port) && !is_held[port] && !writes_blindly &&
        is_high(port ? fetch_resp_valid_o && !fetch_resp_fault_o : resp_valid_o && !resp_fault_o);
    if (is_hit) begin
      tell_hit(vaddr, flags, satp, hgatp, port ? fetch_resp_paddr_o : resp_paddr_o,
               port ? fetch_resp_pbmt_o : resp_pbmt_o);
    end else if (!is_held[port] || vaddr !== held_vaddr[port] || flags !== held_flags[port] ||
                 satp !== held_satp[port] || hgatp !== held_hgatp[port]) begin
      is_held[port] = 1;
      held_vaddr[port] = vaddr;
      held_flags[port] = flags;
      held_satp[port] = satp;
      held_hgatp[port] = hgatp;
      tell_held(port);
    end
    if (is_accepted) begin
      if (taken[port] == MOST_TAKEN) tell_overflow;
      taken_id[first_place(port)+taken[port]] = held_id[port];
      taken_tag[first_place(port)+taken[port]] = port ? fetch_req_tag_i : req_tag_i;
      taken[port] = taken[port] + 1;
      held_id[port] = held_id[port] + 2;
      is_held[port] = 0;
    end
  end
endtask

task watch_request(input port);
  integer place;
  begin
    if (is_pipelined(port) && is_high(port ? fetch_req_abort_i : req_abort_i)) begin
      for (place = 0; place < taken[port]; place = place + 1) tell_abort(taken_id[first_place(port)+place]);
      taken[port] = 0;
    end
    if (is_high(port ? fetch_req_valid_i : req_valid_i)) begin
      offer(port);
    end else if (is_held[port]) begin
      tell_abort(held_id[port]);
      is_held[port] = 0;
    end
  end
endtask

task tell_response(input port, input [31:0] id);
  if (port ? fetch_resp_fault_o : resp_fault_o)
    tell_fault(id, port ? fetch_resp_cause_o : resp_cause_o, port ? fetch_resp_gpaddr_o : resp_gpaddr_o);
  else tell_answer(id, port ? fetch_resp_paddr_o : resp_paddr_o, port ? fetch_resp_pbmt_o : resp_pbmt_o);
endtask

// An answer that no request waits for is told with an id that none has, which the checker refuses.
task end_taken(input port);
  integer place, found, last;
  begin
    found = -1;
    last = first_place(port) + taken[port] - 1;
    for (place = last; place >= first_place(port); place = place - 1) begin
      if (TAG_BITS == 0 || taken_tag[place] == (port ? fetch_resp_tag_o : resp_tag_o)) found = place;
    end
    tell_response(port, found >= 0 ? taken_id[found] : held_id[port] + 2);
    if (found >= 0) begin
      for (place = found; place < last; place = place + 1) begin
        taken_id[place] = taken_id[place+1];
        taken_tag[place] = taken_tag[place+1];
      end
      taken[port] = taken[port] - 1;
    end
  end
endtask

task watch_answer(input port);
  if (is_high(port ? fetch_resp_valid_o : resp_valid_o)) begin
    if (is_pipelined(port)) begin
      if (!is_high(port ? fetch_req_abort_i : req_abort_i)) end_taken(port);
    end else if (is_held[port]) begin
      tell_response(port, held_id[port]);
      is_held[port] = 0;
    end
  end
endtask
