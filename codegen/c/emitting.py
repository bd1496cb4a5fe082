"""How an integer operation becomes C. Each file in `ops/` registers its rules here."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import singledispatch

from hartool.codegen.c.memory import Buffer
from hartool.codegen.c.program import Movement, Program, Segment, Stage, ctype_of
from hartool.graph import Op, Port, ResultStage, Segmenter


@dataclass(frozen=True)
class SignalUse:
    """What the first stage reads of a segment."""

    used: frozenset[int]
    whole: frozenset[int]
    """The signals that it needs whole. Of the others, it needs just the newest block."""
    block: int
    """If this is less than the segment, the stage is called for every block, with no `out` if none is due."""


@dataclass(frozen=True)
class Block:
    """The samples that a filter works on, in place."""

    rows: tuple[str | None, ...]
    """The address of each of its output signals, of which the first hold its input. None if it is not used."""
    count: int | str
    """A constant, or a C expression."""
    aligned: bool
    """Whether the rows start at a word. If not, they all have the same alignment."""


@dataclass(frozen=True)
class Call:
    """The statements that run one stage."""

    run: str
    probe: str
    """Shows its output to a tracing build."""
    warm_up: str
    """Runs it without an output."""

    @property
    def statements(self) -> str:
        return "\n".join(filter(None, [self.run, self.probe]))


@dataclass(frozen=True)
class Neighbours:
    """What a segmenter must join: the filters before it, and the needs of the stage after it."""

    channels: int
    filters: tuple[tuple[Op, Stage], ...]
    reading: SignalUse
    """For the hop that `hop_of` gave."""
    listeners: tuple[tuple[ResultStage, Stage], ...] = ()
    """The result stages that take raw samples."""
    axes: tuple[int, ...] = ()

    def value_of(self, channel: int) -> str:
        """The expression that reads `channel` from `sample`."""
        source = self.axes[channel] if self.axes else channel + 1
        return f"sample[{source - 1}]" if source > 0 else f"hartool_negated(sample[{-source - 1}])"

    def touched(self, wanted: frozenset[int]) -> frozenset[int]:
        """The signals that the filters need room for, to give those that are `wanted`."""
        for op, stage in reversed(self.filters):
            wanted |= signals_touched(op, frozenset(s for s in wanted if s < stage.port.width), stage.port)
        return wanted


Finish = Callable[[Sequence[Call]], None]
"""Given the stages' calls, defines the inline `NAME_start` and `NAME_advance`, and `NAME_feed` and `NAME_push`."""


@singledispatch
def emit(op: Op, stage: Stage) -> None:
    """Define the function of a stage after the segmenter."""
    raise NotImplementedError(f"{op.kind} has no C")


@singledispatch
def emit_filter(op: Op, stage: Stage, block: Block) -> str:
    """The statements that filter `block`."""
    raise NotImplementedError(f"{op.kind} has no C as a filter")


@singledispatch
def emit_listener(op: ResultStage, stage: Stage, block: Block) -> str:
    """The statements that give it the raw samples of `block`, before any filter changes them."""
    raise NotImplementedError(f"{op.kind} has no C as a listener")


@singledispatch
def emit_segmenter(op: Segmenter, stage: Stage, front: Neighbours) -> tuple[Buffer | Segment, Finish]:
    """Say where the first stage finds its input, and add the probe that shows it."""
    raise NotImplementedError(f"{op.kind} has no C as a segmenter")


@singledispatch
def hop_of(op: Segmenter) -> int | None:
    """The constant distance between segments, if there is one."""
    return None


@singledispatch
def moves(op: Op, given: Port, movement: Movement) -> Movement | None:
    """The movement of its output, if that has one."""
    return None


@singledispatch
def reads(op: Op, given: Port, hop: int | None) -> SignalUse:
    return SignalUse(frozenset(range(given.width)), frozenset(range(given.width)), given.length or 1)


@singledispatch
def signals_touched(op: Op, wanted: frozenset[int], port: Port) -> frozenset[int]:
    """The signals that a filter reads, writes or passes on, when `wanted` of its outputs are used."""
    return frozenset(range(port.width))


def emit_stage(
    op: Op,
    name: str,
    program: Program,
    source: Buffer | Segment,
    given: Port,
    movement: Movement | None = None,
) -> tuple[Call, Buffer]:
    """Define one stage and give it memory. Its input stays allocated, unless its output took that place."""
    stage = Stage(program, name, given, op.output(given), source, movement)
    emit(op, stage)
    ctype = ctype_of(stage.port)
    if stage.decides:
        return Call(stage.call("result"), "", ""), Buffer(ctype, "result")
    count = stage.port.width * (stage.port.length or 1)
    if stage.in_place and isinstance(source, Buffer) and source.offset is not None and source.ctype == ctype:
        out = source
    else:
        out = program.scratch.allocate(ctype, count)
    probe = probe_statement(program, out.address, count, ctype)
    return Call(stage.call(out.address), probe, stage.call("NULL")), out


def probe_statement(program: Program, address: str, count: int, ctype: str = "int16_t") -> str:
    """Shows `count` values as part of the next probe that is added to the program."""
    return f"hartool_probe(probe, {len(program.probes)}, {address}, {count}, sizeof({ctype}));"
