"""A monitor for cocotb. It finds an MMU's ports by the names in docs/mmu-ports.md, and tells a checker what they do."""

from __future__ import annotations

import itertools
from dataclasses import dataclass, field
from typing import Any, TypeVar

from mmusim_check import Access, Checker, Fence

_USER_MODE = 0
_MACHINE_MODE = 3
_Item = TypeVar("_Item")


@dataclass
class _Port:
    """A request is held while it stands at the port, and taken once a pipelined port has accepted it."""

    prefix: str
    held: tuple[int, Access, int, int] | None = None
    held_id: int = 0
    taken: list[tuple[int, int]] = field(default_factory=list)  # Tags and ids, the oldest first.


def _pop_oldest(waiting: list[tuple[int, _Item]], tag: int) -> _Item:
    for place, (its_tag, item) in enumerate(waiting):
        if its_tag == tag:
            del waiting[place]
            return item
    raise AssertionError(f"an answer has come with tag {tag}, for which nothing waits")


class Monitor:
    """Start `run` as a task, before the design's reset. The first breach of a rule fails the test."""

    def __init__(self, mmu: Any, checker: Checker, hart: int = 0) -> None:
        self._signals = {signal._name: signal for signal in mmu}
        self._checker = checker
        self._hart = hart
        self._ids = itertools.count()
        self._forget()

    async def run(self) -> None:
        has_been_reset = False
        while True:
            await self._signals["clk_i"].rising_edge
            if self._signals["rst_ni"].value == 0:
                has_been_reset = True
                self._checker.restart(self._hart)
                self._forget()
            elif has_been_reset:
                self._watch()

    def _forget(self) -> None:
        self._ports = [_Port(prefix) for prefix in ("", "fetch_") if prefix + "req_valid_i" in self._signals]
        self._accesses: list[tuple[int, tuple[int, int | None, int | None]]] = []
        self._pmp: tuple[int, int] | None = None

    def _told(self, name: str) -> int | None:
        return int(self._signals[name].value) if name in self._signals else None

    def _get(self, name: str) -> int:
        return self._told(name) or 0

    def _watch(self) -> None:
        """Each cause comes before its effect."""
        if "pmpcfg_i" in self._signals:
            self._watch_pmp()
        if self._get("mem_rvalid_i"):
            self._end_access()
        for port in self._ports:
            self._watch_request(port)
        if self._get("mem_valid_o") and self._get("mem_ready_i"):
            self._begin_access()
        for port in self._ports:
            if self._get(port.prefix + "resp_valid_o") and not self._get(port.prefix + "req_abort_i"):
                self._watch_answer(port)
        if self._get("fence_i") or self._get("walk_fence_i"):
            self._tell_fence()

    def _watch_pmp(self) -> None:
        configs, addresses = now = self._get("pmpcfg_i"), self._get("pmpaddr_i")
        if now != self._pmp:
            self._pmp = now
            for index in range(len(self._signals["pmpcfg_i"]) // 8):
                self._checker.pmp(index, configs >> 8 * index & 0xFF, (addresses >> 64 * index) % 2**64, self._hart)

    def _begin_access(self) -> None:
        address = self._get("mem_addr_o")
        data = self._get("mem_wdata_o") if self._get("mem_write_o") else None
        expected = None if data is None else self._told("mem_expected_o")
        self._accesses.append((self._get("mem_tag_o"), (address, data, expected)))
        if data is not None and expected is None:
            self._checker.write(address, data, self._hart)

    def _end_access(self) -> None:
        address, data, expected = _pop_oldest(self._accesses, self._get("mem_rtag_i"))
        if self._get("mem_error_i"):
            self._checker.read(address, 0, has_failed=True, hart=self._hart)
        elif data is None or expected is not None:
            held = self._get("mem_rdata_i")
            self._checker.read(address, held, hart=self._hart)
            if data is not None and held == expected:
                self._checker.write(address, data, self._hart)

    def _access_at(self, prefix: str) -> Access:
        is_fetch = bool(prefix or self._get("req_fetch_i"))
        is_machine = self._get(prefix + "req_machine_i")
        is_lowered = is_machine and not is_fetch and self._get("mprv_i") and self._get("mpp_i") != _MACHINE_MODE
        is_guest = (is_lowered or not is_machine) and self._get(prefix + "req_guest_i")
        is_store = not is_fetch and self._get("req_store_i")
        flags = {
            Access.FETCH: is_fetch,
            Access.STORE: is_store,
            Access.USER: self._get("mpp_i") == _USER_MODE if is_lowered else self._get(prefix + "req_user_i"),
            Access.MPRV if is_lowered else Access.MACHINE: is_machine,
            Access.SUM: self._get("vs_sum_i" if is_guest else "sum_i"),
            Access.MXR: self._get("mxr_i"),
            Access.GUEST: is_guest,
            Access.GUEST_MXR: is_guest and self._get("vs_mxr_i"),
            Access.HLV: is_guest and not is_fetch and self._get("req_hlv_i"),
            Access.HLVX: is_guest and not is_fetch and not is_store and self._get("req_hlvx_i"),
        }
        return Access(sum(flag for flag, is_set in flags.items() if is_set))

    def _watch_request(self, port: _Port) -> None:
        while port.taken and self._get(port.prefix + "req_abort_i"):
            self._checker.abort(port.taken.pop()[1], self._hart)
        request = None
        if self._get(port.prefix + "req_valid_i"):
            access = self._access_at(port.prefix)
            is_guest = Access.GUEST in access
            registers = (self._get("vsatp_i"), self._get("hgatp_i")) if is_guest else (self._get("satp_i"), 0)
            request = (self._get(port.prefix + "req_vaddr_i"), access, *registers)
        if port.held and port.held != request:
            self._checker.abort(port.held_id, self._hart)
        if request and port.held != request:
            port.held_id = next(self._ids)
            self._checker.request(port.held_id, *request, self._hart)
        port.held = request
        if request and self._get(port.prefix + "req_ready_o"):
            port.taken.append((self._get(port.prefix + "req_tag_i"), port.held_id))
            port.held = None

    def _watch_answer(self, port: _Port) -> None:
        answer = port.prefix + "resp_"
        if port.prefix + "req_ready_o" in self._signals:
            request_id = _pop_oldest(port.taken, self._get(answer + "tag_o"))
        elif port.held:
            request_id, port.held = port.held_id, None
        else:
            return
        if not self._get(answer + "fault_o"):
            self._checker.answer(request_id, self._get(answer + "paddr_o"), self._told(answer + "pbmt_o"), self._hart)
            return
        # Only a guest-page fault has an address, and otherwise the port may be undefined.
        address = self._signals.get(answer + "gpaddr_o")
        guest_physical = int(address.value) if address is not None and address.value.is_resolvable else 0
        self._checker.fault(request_id, self._told(answer + "cause_o"), guest_physical, self._hart)

    def _tell_fence(self) -> None:
        kind = Fence.GVMA if self._get("fence_gvma_i") else Fence.VVMA if self._get("fence_vvma_i") else Fence.SFENCE
        owner = "vmid_i" if kind == Fence.GVMA else "asid_i"
        address = self._get("fence_vaddr_i") if self._get("fence_by_vaddr_i") else None
        asid = self._get("fence_" + owner) if self._get("fence_by_" + owner) else None
        self._checker.fence(address, asid, kind, self._get("hgatp_i") if kind == Fence.VVMA else 0, self._hart)
        # A request that is still held comes after the fence.
        for port in self._ports:
            if port.held:
                self._checker.request(port.held_id, *port.held, self._hart)
