// The positions of the flags in mmusim_check.h, which both monitors use.

// A request's.
localparam integer STORE = 0, FETCH = 1, USER = 2, SUM = 3, MXR = 4, MACHINE = 5, MPRV = 6, GUEST = 7, GUEST_MXR = 8;
localparam integer HLV = 9, HLVX = 10;

// A fence's.
localparam integer BY_ADDRESS = 0, BY_ID = 1, VVMA = 2, GVMA = 3;
