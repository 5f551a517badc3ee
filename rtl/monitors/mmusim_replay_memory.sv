// The sparse memory of mmusim_replay. It answers in the next cycle, and what has never been stored is zero.
/* verilator lint_off BLKSEQ */
module mmusim_replay_memory #(
    parameter integer INDEX_BITS = 18,
    // A write takes effect only if memory holds expected_i.
    parameter integer COMPARES = 0
) (
    input wire clk_i,
    input wire empty_i,

    // From software. An entry may be made to fail every access.
    input wire store_i, store_fails_i,
    input wire [63:0] store_addr_i, store_data_i,

    // From the MMU.
    input wire valid_i, write_i,
    input wire [63:0] addr_i, wdata_i, expected_i,
    output reg rvalid_o, error_o,
    output reg [63:0] rdata_o
);
  localparam integer SLOTS = 1 << INDEX_BITS;

  // A hash table. A slot is in use if it has the present round, so that emptying takes no time.
  integer round = 1, used = 0;
  integer slot_round[0:SLOTS-1];
  reg [63:0] slot_address[0:SLOTS-1];
  reg [63:0] slot_data[0:SLOTS-1];
  reg slot_fails[0:SLOTS-1];
  reg [INDEX_BITS-1:0] slot;

  // It sets `slot`, and takes a new one if need be.
  task find(input [63:0] address);
    slot = INDEX_BITS'(address * 64'h9e37_79b9_7f4a_7c15 >> 64 - INDEX_BITS);
    while (slot_round[slot] === round && slot_address[slot] != address) slot = slot + 1;
    if (slot_round[slot] !== round) begin
      used = used + 1;
      if (used == SLOTS) $fatal(1, "The replay's memory is full, with %0d entries. Raise its INDEX_BITS.", used);
      slot_round[slot] = round;
      slot_address[slot] = address;
      slot_data[slot] = 0;
      slot_fails[slot] = 0;
    end
  endtask

  always @(posedge clk_i) begin
    if (empty_i) {round, used} = {round + 32'd1, 32'd0};
    if (store_i) begin
      find(store_addr_i);
      slot_data[slot] = store_data_i;
      slot_fails[slot] = store_fails_i;
    end
    rvalid_o <= valid_i === 1'b1;
    if (valid_i) begin
      find(addr_i);
      rdata_o <= slot_data[slot];
      error_o <= slot_fails[slot];
      if (write_i && !slot_fails[slot] && (COMPARES == 0 || slot_data[slot] == expected_i)) slot_data[slot] = wdata_i;
    end
  end
endmodule
/* verilator lint_on BLKSEQ */
