// Keeps the host's and the guests' translations in one mmusim_tlb, by widening its fields:
//
//   VPN   │ guest │ first stage off │ page number │
//   ASID  │ VMID │ ASID │
//   PPN   │ memory type │ the second stage's flags │ physical page number │
//
// A guest's entry goes through both stages at once. It is never global, since that would let other guests use it.
module mmu_tlb #(
    parameter integer LEVELS = 4,
    parameter integer HOST_LEVELS = LEVELS,
    parameter integer ENTRIES = 64,
    parameter integer PPN_BITS = 44,
    parameter integer ASID_BITS = 8,
    parameter integer VMID_BITS = 4,
    parameter integer POLICY = 0,
    parameter integer PREFER_INVALID = 1
) (
    input wire clk_i,
    input wire rst_ni,  // Synchronous.

    input  wire                           lookup_i,
    input  wire [                   63:0] vaddr_i,
    input  wire [VMID_BITS+ASID_BITS-1:0] space_i,
    input  wire                           guest_i,
    input  wire                           paged_i,
    output wire                           hit_o,
    output wire [                   63:0] hit_paddr_o,
    output wire [                    6:0] hit_flags_o,
    output wire [                    6:0] hit_host_flags_o,
    output wire [                    1:0] hit_pbmt_o,

    // A walk starts for this lookup. What it hit is dropped, and the next fill is for its address.
    input wire                walk_starts_i,
    input wire                fill_i,
    input wire [PPN_BITS-1:0] fill_ppn_i,
    input wire [         5:0] fill_size_i,
    input wire [         6:0] fill_flags_i,
    input wire [         6:0] fill_host_flags_i,
    input wire [         1:0] fill_pbmt_i,
    input wire                fill_splinter_i,    // It is only part of the guest's page.

    input wire                 fence_i,
    input wire                 fence_vvma_i,
    input wire                 fence_gvma_i,
    input wire                 fence_by_vaddr_i,
    input wire [         63:0] fence_vaddr_i,
    input wire                 fence_by_asid_i,
    input wire [ASID_BITS-1:0] fence_asid_i,
    input wire [VMID_BITS-1:0] vmid_i             // That of hgatp.
);
  localparam integer INDEX_BITS = LEVELS == 2 ? 10 : 9;
  localparam integer VPN_BITS = LEVELS * INDEX_BITS;
  localparam integer PAGE_BITS = LEVELS > HOST_LEVELS ? VPN_BITS : HOST_LEVELS * INDEX_BITS + 2;
  localparam integer TAG_BITS = 2 + PAGE_BITS, SPACE_BITS = VMID_BITS + ASID_BITS, PAYLOAD_BITS = 2 + 7 + PPN_BITS;
  localparam integer ENTRY_BITS = ENTRIES > 1 ? $clog2(ENTRIES) : 1;
  localparam [63:0] SIZES = LEVELS == 2 ? 64'h401 : 64'h10_0804_0201 & ~(~64'b0 << PAGE_BITS - 2);
  localparam [PAGE_BITS-1:0] VPN_MASK = ~({PAGE_BITS{1'b1}} << VPN_BITS);
  localparam [6:0] GLOBAL = 7'h10;

  function automatic [TAG_BITS-1:0] tag_of(input guest, input paged, input [PAGE_BITS-1:0] page);
    tag_of = {guest, !paged, paged ? page & VPN_MASK : page};
  endfunction

  wire [TAG_BITS-1:0] tag = tag_of(guest_i, paged_i, vaddr_i[12+:PAGE_BITS]);
  wire fits_tag = paged_i || vaddr_i[63:12+PAGE_BITS] == 0;

  reg [TAG_BITS-1:0] fill_tag_q;
  reg [SPACE_BITS-1:0] fill_space_q;
  wire fill_guest = fill_tag_q[TAG_BITS-1];

  // Entries keep no guest's physical address, so hfence.gvma drops them all. One address does not match all the
  // splinters of a guest's page, so hfence.vvma ignores its address while there may be any.
  reg splinters_q;
  wire by_vaddr = fence_by_vaddr_i && !fence_gvma_i && !(fence_vvma_i && splinters_q);
  wire by_asid = fence_by_asid_i && !fence_gvma_i;
  wire [TAG_BITS-1:0] fence_tag = tag_of(fence_vvma_i, 1'b1, fence_vaddr_i[12+:PAGE_BITS]);
  wire [VMID_BITS-1:0] fence_vmid = fence_vvma_i ? vmid_i : 0;
  wire drops = walk_starts_i && hit_o;

  always @(posedge clk_i) begin : remember
    if (walk_starts_i) begin
      fill_tag_q   <= tag;
      fill_space_q <= space_i;
    end
    if (fill_i && fill_splinter_i) splinters_q <= 1;
    if (!rst_ni || (fence_i && !by_vaddr && !by_asid)) splinters_q <= 0;
  end

  wire [PPN_BITS-1:0] hit_ppn;
  wire [5:0] hit_size;
  wire [ENTRY_BITS-1:0] unused_index, unused_victim;
  wire [ENTRY_BITS:0] unused_wired;
  wire unused_valid;
  wire [TAG_BITS-1:0] unused_tag;
  wire [SPACE_BITS-1:0] unused_space;
  wire [PAYLOAD_BITS-1:0] unused_payload;
  wire [6:0] unused_flags;
  wire [5:0] unused_size;
  mmusim_tlb #(
      .ENTRIES(ENTRIES), .VPN_BITS(TAG_BITS), .PPN_BITS(PAYLOAD_BITS), .ASID_BITS(SPACE_BITS), .SIZES(SIZES),
      .POLICY(POLICY), .PREFER_INVALID(PREFER_INVALID)
  ) tlb (
      .clk_i, .rst_ni, .lookup_i(lookup_i && fits_tag), .lookup_vpn_i(tag), .lookup_asid_i(space_i),
      .hit_o, .hit_ppn_o({hit_pbmt_o, hit_host_flags_o, hit_ppn}), .hit_flags_o, .hit_size_o(hit_size),
      .fill_i, .entry_vpn_i(fill_tag_q), .entry_asid_i(fill_space_q), .entry_size_i(fill_size_i),
      .entry_ppn_i({fill_pbmt_i, fill_host_flags_i, fill_ppn_i}),
      .entry_flags_i(fill_guest ? fill_flags_i & ~GLOBAL : fill_flags_i),
      .flush_i(fence_i || drops), .flush_by_vpn_i(drops || by_vaddr), .flush_vpn_i(drops ? tag : fence_tag),
      .flush_by_asid_i(!drops && by_asid), .flush_asid_i({fence_vmid, fence_asid_i}),
      .probe_i(1'b0), .write_i(1'b0), .update_i(1'b0), .entry_valid_i(1'b0), .index_i({ENTRY_BITS{1'b0}}),
      .set_wired_i(1'b0), .wired_i({ENTRY_BITS + 1{1'b0}}), .seed_i(16'hace1),
      .hit_index_o(unused_index), .victim_o(unused_victim), .wired_o(unused_wired), .read_valid_o(unused_valid),
      .read_vpn_o(unused_tag), .read_asid_o(unused_space), .read_ppn_o(unused_payload), .read_flags_o(unused_flags),
      .read_size_o(unused_size));

  wire [63:0] page_mask = ~64'hfff << hit_size;
  assign hit_paddr_o = ({{52 - PPN_BITS{1'b0}}, hit_ppn, 12'b0} & page_mask) | (vaddr_i & ~page_mask);

  wire unused = &{1'b0, fence_vaddr_i};
endmodule
