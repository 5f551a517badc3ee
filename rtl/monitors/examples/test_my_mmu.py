"""The test of testbench.sv, for cocotb. It also tells the checker of its stores, which makes that stricter."""

from __future__ import annotations

from typing import Any

import cocotb
from cocotb.clock import Clock
from cocotb.triggers import ClockCycles
from mmusim_check import Checker, Feature
from mmusim_cocotb import Monitor


async def serve_memory(mmu: Any, memory: dict[int, int]) -> None:
    while True:
        await mmu.clk_i.rising_edge
        is_asked = mmu.mem_valid_o.value == 1
        mmu.mem_rvalid_i.value = is_asked
        mmu.mem_rdata_i.value = memory.get(int(mmu.mem_addr_o.value), 0) if is_asked else 0


async def reset(mmu: Any) -> None:
    for name in ("rst_ni", "req_valid_i", "req_vaddr_i", "req_store_i", "req_fetch_i", "sum_i", "mxr_i", "fence_i"):
        mmu[name].value = 0
    mmu.req_user_i.value = 1
    mmu.mem_ready_i.value = 1
    mmu.satp_i.value = 0x8000_0000_0000_0001  # Sv39, with its root at 0x1000.
    await ClockCycles(mmu.clk_i, 4)
    mmu.rst_ni.value = 1


async def load(mmu: Any, address: int) -> None:
    mmu.req_valid_i.value = 1
    mmu.req_vaddr_i.value = address
    await mmu.clk_i.rising_edge
    while not mmu.resp_valid_o.value:
        await mmu.clk_i.rising_edge
    mmu.req_valid_i.value = 0
    await mmu.clk_i.rising_edge


async def fence(mmu: Any, address: int) -> None:
    mmu.fence_i.value = 1
    mmu.fence_by_vaddr_i.value = 1
    mmu.fence_vaddr_i.value = address
    mmu.fence_by_asid_i.value = 0
    mmu.fence_asid_i.value = 0
    await mmu.clk_i.rising_edge
    mmu.fence_i.value = 0


@cocotb.test(timeout_time=10_000)
async def moves_a_page(mmu: Any) -> None:
    checker = Checker(Feature.AD_FAULTS)
    cocotb.start_soon(Monitor(mmu, checker).run())

    memory: dict[int, int] = {}

    def store(address: int, entry: int) -> None:
        memory[address] = entry
        checker.store(address, entry)

    Clock(mmu.clk_i, 10).start(start_high=False)
    cocotb.start_soon(serve_memory(mmu, memory))
    store(0x1000, 0x801)  # To the table at 0x2000.
    store(0x2000, 0xC01)  # To the table at 0x3000.
    store(0x3028, 0x2000_00DF)  # The page at 0x5000 lies at 0x80000000.
    await reset(mmu)
    await load(mmu, 0x5123)
    store(0x3028, 0x2400_00DF)  # It moves to 0x90000000.
    await load(mmu, 0x5456)
    await fence(mmu, 0x5000)
    await load(mmu, 0x5789)
    cocotb.log.info(checker.summary())
    assert checker.compared > 0
