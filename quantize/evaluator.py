"""The integer evaluator: the specification of the device. Each file in `ops/` registers its definitions here."""

from functools import singledispatch

from hartool.arrays import Array, Ints
from hartool.graph import Graph, Op, ResultStage, Segmenter, Segments, SideStage, State
from hartool.graph.stream import Definitions, run
from hartool.quantize.primitives import wide
from hartool.system.discovery import import_all


@singledispatch
def apply(op: Op, values: Array) -> Array:
    """The definition of an integer operation without state."""
    raise NotImplementedError(f"{op.kind} has no integer definition")


@singledispatch
def step(op: Op, state: State, values: Array) -> tuple[State, Array]:
    """The definition of an integer operation. Values are int64 arrays that stay within their port's bound."""
    return None, apply(op, values)


@singledispatch
def split(segmenter: Segmenter, state: State, signals: Array) -> tuple[State, Segments]:
    """The definition of an integer segmenter. One that does no arithmetic needs none of its own."""
    return segmenter.split(state, signals)


@singledispatch
def cut(segmenter: Segmenter, signals: Array, at: Ints) -> Segments:
    """As `split`, for segments at given samples."""
    return segmenter.cut(signals, at)


@singledispatch
def respond(stage: SideStage, state: State, results: Segments) -> tuple[State, Segments]:
    """The definition of an integer result stage. One that only compares and counts needs none of its own."""
    return stage.respond(state, results)


@singledispatch
def listen(stage: ResultStage, state: State, samples: Array) -> State:
    """How an integer result stage takes raw samples."""
    raise NotImplementedError(f"{stage.kind} has no integer definition")


def _step(op: Op, state: State, values: Array) -> tuple[State, Array]:
    import_all("hartool.quantize.ops")
    return step(op, state, wide(values))


def _split(segmenter: Segmenter, state: State, signals: Array) -> tuple[State, Segments]:
    import_all("hartool.quantize.ops")
    return split(segmenter, state, wide(signals))


def _cut(segmenter: Segmenter, signals: Array, at: Ints) -> Segments:
    import_all("hartool.quantize.ops")
    return cut(segmenter, wide(signals), at)


def _respond(stage: SideStage, state: State, results: Segments) -> tuple[State, Segments]:
    import_all("hartool.quantize.ops")
    return respond(stage, state, results)


def _listen(stage: ResultStage, state: State, samples: Array) -> State:
    import_all("hartool.quantize.ops")
    return listen(stage, state, wide(samples))


FIXED = Definitions(_step, _split, _cut, _respond, _listen)


def run_fixed(graph: Graph, counts: Ints, at: Ints | None = None) -> Segments:
    """Run a whole recording, (samples, channels) in counts, through an integer graph."""
    return run(graph, counts, FIXED, at)
