# The same MMU under each form of the monitor. Copy this folder anywhere, and run `make dpi`, `make log`,
# `make cocotb` or `make c`. With PLUSARGS=+bug each one fails, and says why. pkg-config must find mmusim-check.
here := $(dir $(lastword $(MAKEFILE_LIST)))
libdir := $(abspath $(shell pkg-config --variable=libdir mmusim-check))
rtldir := $(abspath $(shell pkg-config --variable=rtldir mmusim-check))
ifeq ($(rtldir),)
$(error pkg-config cannot find mmusim-check. Add the folder that holds mmusim-check.pc to PKG_CONFIG_PATH)
endif
monitors := $(rtldir)/monitors
design := $(wildcard $(rtldir)/*.sv) $(here)my_mmu.sv

.PHONY: dpi log cocotb c

# SystemVerilog under Verilator, which calls the library.
dpi: obj_dir/Vtestbench
	$< $(PLUSARGS)

obj_dir/Vtestbench: $(monitors)/mmusim_check_pkg.sv $(monitors)/mmusim_monitor.sv $(design) $(here)testbench.sv \
                    $(here)bind_monitor.sv
	verilator --binary --assert --top-module testbench -I$(monitors) $^ -MAKEFLAGS OPT_FAST=-O0 \
	  -LDFLAGS "-L$(libdir) -lmmusim-check -Wl,-rpath,$(libdir)"

# Icarus has no DPI, so it writes a log.
log: log.vvp
	vvp -n $< $(PLUSARGS)
	mmusim check mmu.log --set paging.ad_update=fault

log.vvp: $(monitors)/mmusim_log_monitor.v $(design) $(here)testbench.sv
	iverilog -g2012 -DWITH_LOG -I$(monitors) -s testbench -o $@ $^

# cocotb 2.0 under Icarus. Python loads the library.
cocotb:
	PYTHONPATH=$(monitors):$(here) PYTHONDONTWRITEBYTECODE=1 MMUSIM_CHECK_LIBRARY=$(libdir)/libmmusim-check.so.0 \
	  $(MAKE) -f "$$(cocotb-config --makefiles)/Makefile.sim" SIM=icarus TOPLEVEL_LANG=verilog COCOTB_TOPLEVEL=my_mmu \
	  COCOTB_TEST_MODULES=test_my_mmu VERILOG_SOURCES="$(design)" COCOTB_PLUSARGS="$(PLUSARGS)" PLUSARGS= sim

# No Verilog at all.
c: from_c
	./$< $(PLUSARGS)

from_c: $(here)from_c.c
	$(CC) -std=c99 -Wall -Wextra -Wpedantic -o $@ $< $$(pkg-config --cflags --libs mmusim-check) -Wl,-rpath,$(libdir)
