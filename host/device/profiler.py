"""The built-in emulator, keeping account of each stage."""

import io
from bisect import bisect_right
from collections import Counter
from dataclasses import dataclass
from typing import Any

from elftools.elf.elffile import ELFFile

from hartool.codegen.targets import Target
from hartool.graph import Graph, stage_names
from hartool.host.device.emulator import Emulator
from hartool.host.toolchain.image import Image

SHARED = "shared"
"""The row for the runtime's tables, code that several stages call, the labels, and `init`."""
_ENTRIES = ("model_push", "model_feed", "model_poll")
_WATCHED_BLOCKS = 300_000
"""Reading the stack pointer is slow, so it is done for this many blocks."""


@dataclass(frozen=True)
class StageCost:
    """Counts are steady means, as in `Count`."""

    stage: str
    instructions: float
    cycles: float | None
    flash_bytes: int
    state_bytes: int
    stack_bytes: int
    """The whole depth of the stack while it runs, with the scratch memory that the stages share."""


class Profiler(Emulator):
    """A block belongs to the stage whose function it is in, or, in the runtime, to the stage that called it."""

    def __init__(self, image: Image, target: Target, graph: Graph) -> None:
        super().__init__(image, target)
        self._names = stage_names(graph.ops)
        self._segmenter = self._names[len(graph.filters)]
        self._symbols = sorted(
            (symbol.address, name)
            for name, symbol in image.symbols.items()
            if symbol.size and symbol.address in image.model_range
        )
        self._entries = {image.symbols[name].address for name in _ENTRIES}
        self._places: dict[int, tuple[str, str | None]] = {}
        self._decision = self._names[len(graph.until_decision.ops) - 1]
        self._totals: Counter[str] = Counter()
        self._pending: Counter[str] = Counter()
        """Since the last call that made a decision."""
        self._decisions = self._pending_decisions = 0
        self._steady = False
        self._callers: dict[str, set[str]] = {}
        self._depths: Counter[str] = Counter()
        self._stage, self._top, self._watched = SHARED, 0, 0

    def stages(self) -> tuple[StageCost, ...]:
        results = self._decisions or 1
        flash: Counter[str] = Counter()
        for _, name in self._symbols:
            callers = self._callers.get(name, ())
            owner = self._owner(name) or (next(iter(callers)) if len(callers) == 1 else SHARED)
            flash[owner] += self.image.symbols[name].size
        flash[SHARED] += len(self.image.model_range) - flash.total()
        state: Counter[str] = Counter()
        for member, size in _state_members(self.image.elf):
            state[self._owner(f"model_{member}") or SHARED] += size
        return tuple(
            StageCost(
                stage,
                (self._totals[stage] >> 32) / results * (stage != SHARED),
                (self._totals[stage] & 0xFFFFFFFF) / results * (stage != SHARED)
                if self.estimates_cycles
                else None,
                flash[stage],
                state[stage],
                self._depths[stage] * (stage != SHARED),
            )
            for stage in (*self._names, SHARED)
        )

    def _owner(self, symbol: str) -> str | None:
        symbol = symbol.split(".")[0]  # GCC names its copies of a function like `f.constprop.0`
        if symbol in _ENTRIES:
            return self._segmenter
        if symbol in ("model_init", "model_labels"):
            return SHARED
        owners = [name for name in self._names if f"{symbol}_".startswith(f"model_{name}_")]
        return max(owners, key=len, default=None)

    def _end_call(self) -> int:
        if self._pending_decisions:
            if self._steady:
                self._totals += self._pending
                self._decisions += self._pending_decisions
            self._pending, self._pending_decisions, self._steady = Counter(), 0, True
        return super()._end_call()

    def _wait(self, cpu: Any, access: int, address: int, size: int, value: int, _: None) -> None:
        before = self._cost
        super()._wait(cpu, access, address, size, value, None)
        self._pending[self._stage] += self._cost - before

    def _count(self, cpu: Any, address: int, size: int, _: None) -> None:
        before = self._cost
        super()._count(cpu, address, size, None)
        if address not in self._places:
            symbol = self._symbols[max(bisect_right(self._symbols, address, key=lambda s: s[0]) - 1, 0)][1]
            self._places[address] = symbol, self._owner(symbol)
        symbol, owner = self._places[address]
        if owner and owner != self._stage:
            self._stage = owner
            self._pending_decisions += owner == self._decision
            self._steady &= owner != SHARED  # `init` starts a stream
        self._pending[self._stage] += self._cost - before
        if self._watched < _WATCHED_BLOCKS and self._stage != SHARED:
            self._watched += 1
            pointer = cpu.reg_read(self._sp)
            self._top = max(self._top, pointer)
            self._depths[self._stage] = max(self._depths[self._stage], self._top - pointer)
            self._callers.setdefault(symbol, set()).add(self._stage)


def _state_members(elf: bytes) -> list[tuple[str, int]]:
    """The name of each member of `model_state_t`, and the bytes up to the next, from the debugging information."""
    for unit in ELFFile(io.BytesIO(elf)).get_dwarf_info().iter_CUs():
        for entry in unit.get_top_DIE().iter_children():
            name = entry.attributes.get("DW_AT_name")
            if entry.tag == "DW_TAG_typedef" and name and name.value == b"model_state_t":
                struct = entry.get_DIE_from_attribute("DW_AT_type")
                members = [
                    member.attributes for member in struct.iter_children() if member.tag == "DW_TAG_member"
                ]
                starts = [member["DW_AT_data_member_location"].value for member in members]
                ends = [*starts[1:], struct.attributes["DW_AT_byte_size"].value]
                return [
                    (member["DW_AT_name"].value.decode(), end - start)
                    for member, start, end in zip(members, starts, ends, strict=True)
                ]
    return []
