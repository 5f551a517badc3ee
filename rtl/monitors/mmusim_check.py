"""The library mmusim-check for Python. docs/monitors.md describes it."""

from __future__ import annotations

import ctypes
import enum
import os
from collections.abc import Iterable
from typing import Any

_MISMATCH = 1
_ERROR = 3
_UNTOLD = -1
_TYPES = {
    "c": ctypes.c_void_p,
    "i": ctypes.c_int,
    "s": ctypes.c_char_p,
    "u": ctypes.c_uint,
    "w": ctypes.c_ulonglong,
    "-": None,
}
# Each function's result and then its arguments, as in mmusim_check.h.
_SIGNATURES = {
    "open": "cuu",
    "close": "-c",
    "waive": "ics",
    "read_waivers": "ics",
    "request": "icuwwuww",
    "answer": "icuwwi",
    "fault": "icuwiw",
    "abort": "icuw",
    "fence": "icuuwuw",
    "pmp": "icuuuw",
    "restart": "icu",
    "read": "icuwwi",
    "write": "icuww",
    "store": "icww",
    "line": "ics",
    "message": "sc",
    "rule": "sc",
    "summary": "sc",
    "compared": "wc",
    "mismatches": "wc",
}


class Feature(enum.IntFlag):
    """With none, a design is RV64, and sets A and D itself."""

    NONE = 0
    AD_FAULTS = 0x01
    AD_IGNORED = 0x02
    RV32 = 0x04
    SVNAPOT = 0x08
    SVPBMT = 0x10


class Access(enum.IntFlag):
    """With none, a request is the supervisor's load."""

    LOAD = 0
    STORE = 0x001
    FETCH = 0x002
    USER = 0x004
    SUM = 0x008
    MXR = 0x010
    MACHINE = 0x020
    MPRV = 0x040
    GUEST = 0x080
    GUEST_MXR = 0x100
    HLV = 0x200
    HLVX = 0x400
    SVADE = 0x800


class Fence(enum.IntEnum):
    SFENCE = 0
    VVMA = 0x4
    GVMA = 0x8


class MismatchError(AssertionError):
    """The first breach of a rule. Later ones are only counted."""

    def __init__(self, rule: str, report: str) -> None:
        super().__init__(f"the MMU has broken a rule.\n{report}")
        self.rule = rule


class Checker:
    """One serves all the harts that share a memory. A call that makes no sense raises a ValueError."""

    def __init__(
        self,
        features: Feature = Feature.NONE,
        physical_bits: int = 56,
        waive: Iterable[str] = (),
        waivers: str | os.PathLike[str] | None = None,
    ) -> None:
        self._handle = None
        library = ctypes.CDLL(os.environ.get("MMUSIM_CHECK_LIBRARY", "libmmusim-check.so.0"))
        self._functions = {name: getattr(library, f"mmusim_check_{name}") for name in _SIGNATURES}
        for name, function in self._functions.items():
            function.restype, *function.argtypes = (_TYPES[letter] for letter in _SIGNATURES[name])
        self._handle = self._functions["open"](features, physical_bits)
        if not self._handle:
            raise ValueError("the features contradict each other, or physical_bits is not from 20 to 56")
        for rule in waive:
            self._tell("waive", rule.encode())
        if waivers is not None:
            self._tell("read_waivers", os.fsencode(waivers))

    def __del__(self) -> None:
        if self._handle:
            self._functions["close"](self._handle)

    def request(self, tag: int, address: int, access: Access, satp: int, hgatp: int = 0, hart: int = 0) -> None:
        self._tell("request", hart, tag, address, access, satp, hgatp)

    def answer(self, tag: int, physical: int, memory_type: int | None = None, hart: int = 0) -> None:
        self._tell("answer", hart, tag, physical, _UNTOLD if memory_type is None else memory_type)

    def fault(self, tag: int, cause: int | None = None, guest_physical: int = 0, hart: int = 0) -> None:
        self._tell("fault", hart, tag, _UNTOLD if cause is None else cause, guest_physical)

    def abort(self, tag: int, hart: int = 0) -> None:
        self._tell("abort", hart, tag)

    def fence(
        self,
        address: int | None = None,
        asid: int | None = None,
        kind: Fence = Fence.SFENCE,
        hgatp: int = 0,
        hart: int = 0,
    ) -> None:
        """For hfence.gvma, `asid` is a VMID."""
        flags = kind | (address is not None) | (asid is not None) << 1
        self._tell("fence", hart, flags, address or 0, asid or 0, hgatp)

    def pmp(self, index: int, config: int, address: int, hart: int = 0) -> None:
        self._tell("pmp", hart, index, config, address)

    def restart(self, hart: int = 0) -> None:
        self._tell("restart", hart)

    def read(self, address: int, value: int, *, has_failed: bool = False, hart: int = 0) -> None:
        self._tell("read", hart, address, value, has_failed)

    def write(self, address: int, value: int, hart: int = 0) -> None:
        self._tell("write", hart, address, value)

    def store(self, address: int, value: int) -> None:
        self._tell("store", address, value)

    def line(self, text: str) -> None:
        self._tell("line", text.encode())

    @property
    def compared(self) -> int:
        return int(self._functions["compared"](self._handle))

    @property
    def mismatches(self) -> int:
        return int(self._functions["mismatches"](self._handle))

    def summary(self) -> str:
        return self._text("summary").rstrip()

    def _text(self, name: str) -> str:
        return str(self._functions[name](self._handle), errors="replace")

    def _tell(self, name: str, *arguments: Any) -> None:
        status = self._functions[name](self._handle, *arguments)
        if status == _MISMATCH:
            report = self._text("message")
            raise MismatchError(self._text("rule"), report)
        if status == _ERROR:
            raise ValueError(self._text("message"))
