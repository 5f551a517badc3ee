// The one statement that puts a monitor inside each instance of the design.
`include "mmusim_unused_ports.vh"

bind my_mmu mmusim_monitor #(.AD_UPDATE(1)) monitor (`MMUSIM_NO_OPTIONAL_PORTS, `MMUSIM_NO_STORES, .*);
