// What Yosys proves of a small TLB, by induction, for any inputs. PROPERTY picks one, or 0 for all:
//
//   1  A wired entry is never a victim.
//   2  Nothing that matches survives an invalidation.
//   3  No hit crosses ASIDs unless the entry is global.
//   4  A fill is found by the next lookup.
//
// The index of the read port is a free input, so what holds of the entry read holds of every entry.
module tlb_properties #(
    parameter integer PROPERTY = 0,
    parameter integer POLICY = 0,
    parameter integer PREFER_INVALID = 1
) (
    input wire clk_i, reset_i,
    input wire lookup_i, probe_i, write_i, update_i, fill_i, entry_valid_i, entry_huge_i,
    input wire flush_i, flush_by_vpn_i, flush_by_asid_i, set_wired_i,
    input wire [3:0] lookup_vpn_i, entry_vpn_i, flush_vpn_i, wired_i,
    input wire [1:0] lookup_asid_i, entry_asid_i, flush_asid_i, entry_ppn_i,
    input wire [6:0] entry_flags_i,
    input wire [2:0] index_i,
    input wire [15:0] seed_i
);
  localparam [3:0] ENTRIES = 5;
  localparam integer G = 4;

  reg started_q = 0;
  always @(posedge clk_i) started_q <= 1;
  wire rst_ni = started_q && !reset_i;
  wire [5:0] entry_size_i = entry_huge_i ? 2 : 0;
  wire [3:0] index = {1'b0, index_i};
  always @* assume (index < ENTRIES);

  wire hit_o, read_valid_o;
  wire [2:0] hit_index_o, victim_o;
  wire [1:0] hit_ppn_o, read_ppn_o, read_asid_o;
  wire [6:0] hit_flags_o, read_flags_o;
  wire [5:0] hit_size_o, read_size_o;
  wire [3:0] read_vpn_o, wired_o;

  mmusim_tlb #(
      .ENTRIES({28'b0, ENTRIES}), .VPN_BITS(4), .PPN_BITS(2), .ASID_BITS(2), .SIZES(64'b101), .POLICY(POLICY),
      .PREFER_INVALID(PREFER_INVALID)
  ) tlb (.*);

  // The last cycle's inputs.
  reg flush_q, by_vpn_q, by_asid_q, filled_q, huge_q;
  reg [3:0] flush_vpn_q, entry_vpn_q, wired_q;
  reg [1:0] flush_asid_q, entry_asid_q, entry_ppn_q;
  reg [2:0] victim_q;
  always @(posedge clk_i) begin : remember
    {flush_q, by_vpn_q, by_asid_q} <= {flush_i, flush_by_vpn_i, flush_by_asid_i};
    {flush_vpn_q, flush_asid_q, wired_q, victim_q} <= {flush_vpn_i, flush_asid_i, wired_o, victim_o};
    {entry_vpn_q, entry_asid_q, entry_ppn_q, huge_q} <= {entry_vpn_i, entry_asid_i, entry_ppn_i, entry_huge_i};
    filled_q <= rst_ni && fill_i && !write_i && !update_i && !flush_i && wired_o < ENTRIES;
  end

  wire [3:0] victim = {1'b0, victim_o};
  wire flush_names_vpn = !by_vpn_q || read_vpn_o >> read_size_o == flush_vpn_q >> read_size_o;
  wire flush_names_asid = !by_asid_q || (read_asid_o == flush_asid_q && !read_flags_o[G]);
  wire asks_for_fill = lookup_asid_i == entry_asid_q && lookup_vpn_i >> 2 * huge_q == entry_vpn_q >> 2 * huge_q;

  always @* begin : properties
    if (started_q) begin
      assert (wired_o <= ENTRIES);
      if ((PROPERTY == 0 || PROPERTY == 1) && wired_o < ENTRIES) assert (victim >= wired_o && victim < ENTRIES);
      if ((PROPERTY == 0 || PROPERTY == 2) && flush_q && index >= wired_q)
        assert (!(read_valid_o && flush_names_vpn && flush_names_asid));
      if ((PROPERTY == 0 || PROPERTY == 3) && hit_o && index_i == hit_index_o)
        assert (read_valid_o && (read_flags_o[G] || read_asid_o == lookup_asid_i) &&
                {hit_ppn_o, hit_flags_o, hit_size_o} == {read_ppn_o, read_flags_o, read_size_o});
      if ((PROPERTY == 0 || PROPERTY == 4) && filled_q && lookup_i && asks_for_fill)
        assert (hit_o && (hit_index_o < victim_q || (hit_index_o == victim_q && hit_ppn_o == entry_ppn_q)));
    end
  end
endmodule
