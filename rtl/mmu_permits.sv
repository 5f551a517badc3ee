// Whether a leaf's flags let an access go ahead. The RISC-V privileged specification gives the rules.
module mmu_permits (
    input  wire [6:0] flags_i,      // R, W, X, U, G, A and D from bit 0.
    input  wire       store_i,
    input  wire       fetch_i,
    input  wire       hlvx_i,       // A load that needs X in place of R.
    input  wire       user_i,
    input  wire       sum_i,
    input  wire       mxr_i,
    output wire       permitted_o,
    output wire       marked_o      // A is set, and for a store D too.
);
  wire r, w, x, u, unused_g, a, d;
  assign {d, a, unused_g, u, x, w, r} = flags_i;

  wire mode_fits = user_i ? u : !u || (sum_i && !fetch_i);
  wire kind_fits = store_i ? w : fetch_i || hlvx_i ? x : r || (mxr_i && x);

  assign permitted_o = mode_fits && kind_fits;
  assign marked_o = a && (d || !store_i);
endmodule
