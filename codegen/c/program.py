"""The parts of a C program, as its stages add them: tables, state, headers and functions."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np

from hartool.arrays import Array
from hartool.codegen import text
from hartool.codegen.c.memory import Buffer, Scratch
from hartool.codegen.rendering import render
from hartool.codegen.targets import Target
from hartool.graph import SAMPLE_BOUND, Port


@dataclass(frozen=True)
class Field:
    """A member of a struct."""

    ctype: str
    name: str
    shape: tuple[int, ...] = ()
    comment: str = ""
    alignment: int = 0
    """In bytes, if more than its type's. Its size must then be a multiple of it."""

    @property
    def declaration(self) -> str:
        return f"{self.ctype} {self.name}{''.join(f'[{size}]' for size in self.shape)};"


def by_alignment(fields: list[Field]) -> list[Field]:
    """The order that needs no padding, and so keeps word-aligned arrays aligned with any compiler."""
    sizes = {"bool": 1, "8_t": 1, "16_t": 2, "64_t": 8}

    def alignment(member: Field) -> int:
        return member.alignment or next((n for end, n in sizes.items() if member.ctype.endswith(end)), 4)

    return sorted(fields, key=lambda member: -alignment(member))


@dataclass(frozen=True)
class Probe:
    """A place where a tracing build shows its values."""

    name: str
    position: int
    """The index, in the graph's operations, of the one whose output it shows."""
    select: Callable[[Array], Array] = lambda values: values
    """From that operation's output to the (segments, values) that the device shows."""


@dataclass
class Program:
    name: str
    target: Target
    headers: set[str] = field(default_factory=lambda: {"hartool_port.h"})
    types: list[str] = field(default_factory=list)
    """Definitions that the state needs, for the public header."""
    state: list[Field] = field(default_factory=list)
    responses: list[str] = field(default_factory=list)
    """The functions of the result stages, in their order."""
    closings: list[str] = field(default_factory=list)
    """Functions like those, which run after all of them."""
    asides: dict[str, str] = field(default_factory=dict)
    """Where in the state a stage has left each value for a later one."""
    declarations: list[str] = field(default_factory=list)
    """Further functions, for the public header."""
    notes: list[str] = field(default_factory=list)
    """Paragraphs on timing and use, for the public header."""
    macros: dict[str, tuple[int, str]] = field(default_factory=dict)
    """For the public header: each one's name after the prefix, its value and its comment."""
    tables: dict[str, str] = field(default_factory=dict)
    functions: list[str] = field(default_factory=list)
    probes: list[Probe] = field(default_factory=list)
    scratch: Scratch = field(default_factory=Scratch)
    local_bytes: int = 0
    """The most that one stage keeps in arrays on the stack."""


@dataclass(frozen=True)
class Segment:
    """Where a segmenter holds its signals. Each row is aligned to a word."""

    rows: tuple[str | None, ...]
    """For each signal, its address in terms of `state` and of `in`, or None if nothing reads it."""
    whole: frozenset[int]
    """The signals whose rows hold the whole segment. The others hold its newest block."""
    block: int
    stride: int
    """If all signals are whole, each one's row starts this many samples after the one before."""
    scratch: Buffer | None = None
    """What `in` is."""


def ctype_of(port: Port) -> str:
    return "int16_t" if (port.bound or 0) <= SAMPLE_BOUND else "int32_t"


@dataclass
class Stage:
    """One operation's view of the program."""

    program: Program
    name: str
    given: Port
    port: Port
    source: Buffer | Segment | None = None
    """Its input. Filters, segmenters and result stages have none."""
    in_place: bool = False
    """Set by a stage whose output may overwrite its input."""
    decides: bool = False
    """Set by the decision, which writes `result` and not `out`."""
    uses_state: bool = False

    def symbol(self, suffix: str = "") -> str:
        return "_".join(filter(None, [self.program.name, self.name, suffix]))

    def part(self, suffix: str, given: Port, port: Port) -> "Stage":
        """For an operation within this one. Its function is called with the addresses of its input and output."""
        return Stage(self.program, f"{self.name}_{suffix}", given, port, Buffer(ctype_of(given), "in"))

    def include(self, header: str) -> None:
        """Use a header of `firmware/runtime`."""
        self.program.headers.add(header)

    def table(self, suffix: str, values: Array, comment: str) -> str:
        """Add a flat constant array of the type of `values`, and return its name."""
        values = np.asarray(values)
        declaration = f"HARTOOL_TABLE {values.dtype.name}_t {self.symbol(suffix)}[{values.size}]"
        return self.constant(suffix, f"{declaration} = {{\n{text.initialiser(values)}\n}};", comment)

    def constant(self, suffix: str, definition: str, comment: str) -> str:
        """Add the definition of `symbol(suffix)` to the tables, and return its name."""
        self.program.tables[self.symbol(suffix)] = f"/* {self.name}: {comment} */\n{definition}"
        return self.symbol(suffix)

    def settings(self, ctype: str, suffix: str, members: Mapping[str, object], comment: str) -> str:
        """Add a constant struct, whose `members` are in order, and return its name."""
        lines = "".join(f"    {value}, /* {name} */\n" for name, value in members.items())
        return self.constant(suffix, f"static const {ctype} {self.symbol(suffix)} = {{\n{lines}}};", comment)

    def keep(self, ctype: str, suffix: str, *shape: int, comment: str = "", alignment: int = 0) -> str:
        """Add a member to the state, where it starts as zeros, and return the expression for it."""
        member = Field(ctype, "_".join(filter(None, [self.name, suffix])), shape, comment, alignment)
        if member not in self.program.state:
            self.program.state.append(member)
        self.uses_state = True
        return f"state->{member.name}"

    def uses_stack(self, size: int) -> None:
        """Say how many bytes of arrays its functions declare."""
        self.program.local_bytes = max(self.program.local_bytes, size)

    def render(self, template: str, **context: object) -> str:
        return render(template, stage=self, name=self.program.name, NAME=self.program.name.upper(), **context)

    def define(self, template: str, **context: object) -> None:
        """Add functions. A stage's template ends with the one that has its `signature`."""
        self.program.functions.append(self.render(template, **context).strip())

    @property
    def input(self) -> Buffer | None:
        return self.source.scratch if isinstance(self.source, Segment) else self.source

    @property
    def signature(self) -> str:
        last = f"{self.program.name}_result_t *result" if self.decides else f"{ctype_of(self.port)} *out"
        given = f"const {self.input.ctype} *in" if self.input else None
        parameters = self._arguments(f"{self.program.name}_state_t *state", given, last)
        return f"HARTOOL_FUNCTION void {self.symbol()}({parameters})"

    @property
    def response(self) -> str:
        """The signature of a result stage, which changes `result` in place and returns false to withhold it."""
        name = self.program.name
        return f"HARTOOL_FUNCTION bool {self.symbol()}({name}_state_t *state, {name}_result_t *result)"

    def call(self, out: str) -> str:
        given = self.input.address if self.input else None
        return f"{self.symbol()}({self._arguments('state', given, out)});"

    def _arguments(self, state: str, given: str | None, out: str) -> str:
        stateful = self.uses_state or isinstance(self.source, Segment)
        return ", ".join(filter(None, [state if stateful else None, given, out]))
