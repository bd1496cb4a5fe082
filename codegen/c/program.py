"""The parts of a C program, as its stages add them: tables, state, headers and functions."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from hartool.arrays import Array
from hartool.codegen import text
from hartool.codegen.c.memory import Buffer, Scratch, ahead, element
from hartool.codegen.rendering import render, template_function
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
        return f"{self.ctype}{' ' * (self.ctype[-1] != '*')}{self.name}{''.join(f'[{size}]' for size in self.shape)};"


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
    queue: int = 0
    """Samples that can wait between `feed` and `poll`."""
    names: Mapping[str, tuple[Sequence[str], Sequence[str]]] = field(default_factory=dict)
    """For each stage, the names of its inputs and of its outputs."""
    decimation: int = 1
    """The sensor's samples for each that the filters get."""
    headers: set[str] = field(default_factory=lambda: {"hartool_port.h"})
    includes: set[str] = field(default_factory=set)
    """The headers that the public one needs."""
    types: list[str] = field(default_factory=list)
    """Definitions that the state needs, for the public header."""
    state: list[Field] = field(default_factory=list)
    lasting: list[Field] = field(default_factory=list)
    """Members of the state that outlast a gap in a queue."""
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


@dataclass(frozen=True)
class Movement:
    """Each segment is the one before, moved on by `hop` samples."""

    hop: int
    start: int
    stop: int
    """That holds between these samples. Padding has reached those outside."""


@template_function
def struct_constant(ctype: str, name: str, members: Mapping[str, object]) -> str:
    """The definition of a constant struct, whose `members` are in order."""
    lines = "".join(f"    {_initialiser(value)}, /* {member} */\n" for member, value in members.items())
    return f"static const {ctype} {name} = {{\n{lines}}};"


def _initialiser(value: object) -> str:
    if isinstance(value, tuple | list):
        return f"{{{', '.join(map(_initialiser, value))}}}"
    return text.integer(int(value)) if isinstance(value, int | np.integer) else str(value)


template_function(ahead)
template_function(element)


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
    movement: Movement | None = None
    """Of its input from one segment to the next, if that is known. `emitting.moves` passes it along the stages."""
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

    @cached_property
    def inputs(self) -> list[str]:
        """A word for each of its inputs. An operation within another has that one's."""
        names = next(
            (own[0] for name, own in self.program.names.items() if f"{self.name}_".startswith(f"{name}_")), ()
        )
        return text.identifiers(names if len(names) == self.given.width else [""] * self.given.width)

    @cached_property
    def outputs(self) -> list[str]:
        return text.identifiers(self.program.names.get(self.name, ((), [""] * self.port.width))[1])

    def include(self, header: str) -> None:
        """Use a header of `firmware/runtime`."""
        self.program.headers.add(header)

    def table(self, suffix: str, values: Array, comment: str) -> str:
        """Add a flat constant array of the type of `values`, and return its name."""
        values = np.asarray(values)
        declaration = f"HARTOOL_TABLE {values.dtype.name}_t {self.symbol(suffix)}[{values.size}]"
        return self.constant(suffix, f"{declaration} = {{\n{text.initialiser(values)}\n}};", comment)

    def listing(
        self, suffix: str, ctype: str, rows: Sequence[tuple[Sequence[object], str]], comment: str
    ) -> str:
        """Add a flat constant array with a line for each of `rows`: its values, and what they are for."""
        lines = [(", ".join(map(str, values)) + ",", about) for values, about in rows]
        width = max(len(line) for line, _ in lines)
        body = "".join(
            f"    {line:>{width}} /* {about} */\n" if about else f"    {line}\n" for line, about in lines
        )
        declaration = f"HARTOOL_TABLE {ctype} {self.symbol(suffix)}[{sum(len(values) for values, _ in rows)}]"
        return self.constant(suffix, f"{declaration} = {{\n{body}}};", comment)

    def macro(self, suffix: str, value: int | str, comment: str) -> str:
        """Give a number a name, and return that."""
        name, shown = self.symbol(suffix).upper(), value if isinstance(value, str) else text.integer(value)
        shown = f"({shown})" if shown.startswith("-") else shown
        self.program.tables[name] = f"#define {name} {shown} /* {comment} */"
        return name

    def constant(self, suffix: str, definition: str, comment: str) -> str:
        """Add the definition of `symbol(suffix)` to the tables, and return its name."""
        self.program.tables[self.symbol(suffix)] = f"/* {self.name}: {comment} */\n{definition}"
        return self.symbol(suffix)

    def settings(self, ctype: str, suffix: str, members: Mapping[str, object], comment: str) -> str:
        """Add a constant struct, whose `members` are in order, and return its name."""
        return self.constant(suffix, struct_constant(ctype, self.symbol(suffix), members), comment)

    def keep(self, ctype: str, suffix: str, *shape: int, comment: str = "", alignment: int = 0) -> str:
        """Add a member to the state, where it starts as zeros, and return the expression for it."""
        member = Field(ctype, "_".join(filter(None, [self.name, suffix])), shape, comment, alignment)
        if ctype == "int16_t" and alignment and 2 * math.prod(shape) % alignment:
            raise ValueError(f"{member.name} would leave the member after it unaligned")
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
