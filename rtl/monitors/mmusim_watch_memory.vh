// The part of mmusim_watch.vh that pairs each of memory's answers with the access that it is for.

localparam integer MOST_ACCESSES = 16;
localparam integer MEM_TAG_WIDTH = MEM_TAG_BITS > 0 ? MEM_TAG_BITS : 1;

// Those that wait for an answer, the oldest first.
integer accesses = 0;
reg [63:0] access_address[0:MOST_ACCESSES-1];
reg [63:0] access_data[0:MOST_ACCESSES-1];
reg [63:0] access_expected[0:MOST_ACCESSES-1];
reg [MEM_TAG_WIDTH-1:0] access_tag[0:MOST_ACCESSES-1];
reg access_is_write[0:MOST_ACCESSES-1];
// What software has last left in the entry, as far as is known.
reg [63:0] access_stored[0:MOST_ACCESSES-1];

// Memory takes a write in this cycle, and compares it with nothing.
reg writes_blindly;

function [63:0] entry_in(input [63:0] data);
  entry_in = RV32 != 0 ? {32'b0, data[31:0]} : data;
endfunction

task forget_accesses;
  accesses = 0;
endtask

task watch_store;
  integer place;
  begin
    tell_store(store_addr_i, entry_in(store_data_i));
    for (place = 0; place < accesses; place = place + 1) begin
      if (access_address[place] == store_addr_i) access_stored[place] = entry_in(store_data_i);
    end
  end
endtask

// It has found what it expected. So if a store has changed that meanwhile, the store came second.
task tell_swap(input [63:0] address, input [63:0] expected, input [63:0] data, input [63:0] stored);
  begin
    if (stored != expected) tell_store(address, expected);
    tell_read(address, expected, 0);
    tell_write(address, data);
    if (stored != expected) tell_store(address, stored);
  end
endtask

task end_access;
  integer place, found;
  begin
    found = accesses;
    for (place = accesses - 1; place >= 0; place = place - 1) begin
      if (MEM_TAG_BITS == 0 || access_tag[place] == mem_rtag_i) found = place;
    end
    if (found < accesses) begin
      if (is_high(mem_error_i)) tell_read(access_address[found], 0, 1);
      else if (access_is_write[found] && HAS_EXPECTED != 0 && entry_in(mem_rdata_i) == access_expected[found])
        tell_swap(access_address[found], access_expected[found], access_data[found], access_stored[found]);
      else if (!access_is_write[found] || HAS_EXPECTED != 0) tell_read(access_address[found], entry_in(mem_rdata_i), 0);
      accesses = accesses - 1;
      for (place = found; place < accesses; place = place + 1) begin
        access_address[place] = access_address[place+1];
        access_data[place] = access_data[place+1];
        access_expected[place] = access_expected[place+1];
        access_tag[place] = access_tag[place+1];
        access_is_write[place] = access_is_write[place+1];
        access_stored[place] = access_stored[place+1];
      end
    end
  end
endtask

task watch_memory;
  begin
    writes_blindly = 0;
    if (is_high(mem_valid_o) && is_high(mem_ready_i)) begin
      if (accesses == MOST_ACCESSES) tell_overflow;
      access_address[accesses] = mem_addr_o;
      access_data[accesses] = entry_in(mem_wdata_o);
      access_expected[accesses] = entry_in(mem_expected_o);
      access_stored[accesses] = entry_in(mem_expected_o);
      access_tag[accesses] = mem_tag_o;
      access_is_write[accesses] = is_high(mem_write_o);
      accesses = accesses + 1;
      writes_blindly = is_high(mem_write_o) && HAS_EXPECTED == 0;
    end
    if (is_high(mem_rvalid_i)) end_access;
  end
endtask
