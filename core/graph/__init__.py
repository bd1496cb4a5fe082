"""The schema of the float and the integer graph: filters, one segmenter, then a chain of stages.

Values pass between operations as arrays:

- signals, (samples, width), into and out of filters;
- segments, (segments, width, length), out of a segmenter that cuts stretches of signal;
- vectors, (segments, width), everywhere else.

The chain ends in a decision, and then in any result stages. Those see whole results, and may withhold them.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar, Literal

import numpy as np

from hartool.arrays import Array, Floats, Ints
from hartool.graph.decimation import MOST_DECIMATION
from hartool.graph.outputs import Output
from hartool.graph.statuses import StatusChanges

SAMPLE_BOUND = 1 << 15
"""Bound of samples, signals and features, which use all of int16."""
ACTIVATION_BOUND = 1 << 13
"""Bound of activations. With 14 bits, a sum of products with 16-bit weights still has room in 32."""
SCORE_BOUND = 1 << 30
"""Bound of 32-bit values, so that the difference of two fits 32 unsigned bits."""

State = Any
"""What an operation carries from one call to the next. It is None before the first."""


class GraphError(ValueError):
    """Operations that do not fit together, or whose numbers could overflow."""


def require(condition: object, claim: str) -> None:
    if not condition:
        raise GraphError(f"expected that {claim}")


def require_array(array: Array, dtype: type[np.generic], shape: tuple[int, ...], name: str) -> None:
    require(array.dtype == dtype and array.shape == shape, f"{name} is {np.dtype(dtype)} of shape {shape}")
    require((np.abs(array) < np.float64(1e100)).all(), f"{name} is finite, and so are its squares")


@dataclass(frozen=True)
class Port:
    """The type of the values between two operations."""

    width: int
    length: int | None = None
    """Samples in a segment; None for signals and vectors."""
    bound: int | None = None
    """No input to the graph makes a value larger in magnitude than this. None in a float graph."""

    def require_vector(self, bound: int | None) -> None:
        """Check for float vectors or, given a `bound`, for integer vectors within it."""
        require(self.length is None, "the input is a vector")
        self.require_bound(bound)

    def require_bound(self, bound: int | None) -> None:
        if bound is None:
            require(self.bound is None, "the input is float")
        else:
            require(self.bound is not None and self.bound <= bound, f"the input is integer within {bound}")


Backend = Literal["c", "tflite"]


@dataclass(frozen=True, eq=False)
class Op:
    """An operation, `(state, input) -> (state, output)`. Any chunking of the input gives the same output."""

    kind: ClassVar[str]
    """Its name in a model file."""
    kinds: ClassVar[dict[str, type["Op"]]] = {}
    lacks: ClassVar[Mapping[Backend, str]] = {}
    """For each back end that has no form of it, what that would have to do, such as "find peaks in a stream"."""

    def __init_subclass__(cls) -> None:
        if "kind" in vars(cls):
            Op.kinds[cls.kind] = cls

    @property
    def name(self) -> str:
        """The same for an operation's float and integer form, and fit for a C identifier."""
        return self.kind.removeprefix("fixed_")

    @property
    def outputs(self) -> tuple[Output, ...]:
        """The named outputs that it adds to each result. Segmenters and result stages can have them."""
        return ()

    def output(self, given: Port) -> Port:
        """The type of its output. Raises GraphError if it is malformed or cannot take `given`."""
        raise NotImplementedError

    def names(self, given: Sequence[str]) -> Sequence[str] | None:
        """The name of each output of a float operation, from those of its inputs, if they have a meaning."""
        return None

    def apply(self, values: Array) -> Array:
        """The float definition of an operation without state."""
        raise NotImplementedError

    def step(self, state: State, values: Array) -> tuple[State, Array]:
        """The float definition."""
        return None, self.apply(values)


@dataclass(frozen=True, eq=False)
class FixedOp(Op):
    """An integer operation. Its definition is in `hartool.quantize`."""

    scale: Floats
    """(width,), the float value of one count of each output."""

    def port(self, width: int, bound: int, length: int | None = None) -> Port:
        require_array(self.scale, np.float64, (width,), "scale")
        require((self.scale > 0).all(), "scales are positive")
        return Port(width, length, bound)


@dataclass(frozen=True, eq=False)
class Segments:
    """What a segmenter emits. Indices count samples from the start of the stream."""

    sample: Ints
    """(segments,), the sample that each result will be reported at."""
    first: Ints
    last: Ints
    values: Array
    outputs: Mapping[str, Array] = field(default_factory=dict)
    """Each is (segments,), under the name of its `Output`. Names with a leading _ are for a later stage alone."""
    statuses: StatusChanges | None = None

    def where(self, chosen: Array | slice) -> "Segments":
        outputs = {name: values[chosen] for name, values in self.outputs.items()}
        return Segments(
            self.sample[chosen],
            self.first[chosen],
            self.last[chosen],
            self.values[chosen],
            outputs,
            self.statuses,
        )

    @classmethod
    def joined(cls, parts: Sequence["Segments"]) -> "Segments":
        arrays = zip(*((part.sample, part.first, part.last, part.values) for part in parts), strict=True)
        sample, first, last, values = map(np.concatenate, arrays)
        outputs = {name: np.concatenate([part.outputs[name] for part in parts]) for name in parts[0].outputs}
        statuses = [part.statuses for part in parts if part.statuses]
        return cls(sample, first, last, values, outputs, StatusChanges.joined(statuses) if statuses else None)


@dataclass(frozen=True, eq=False)
class Segmenter(Op):
    """Turns signals into segments."""

    remembers: ClassVar[bool] = False
    """Whether a segment's values depend on the segments before it."""
    passes_samples: ClassVar[bool] = False
    """Whether a result stage can listen to the raw samples."""

    @property
    def looks_back(self) -> int | None:
        """How many samples before its own a segment takes, if it takes no others."""
        return None

    def split(self, state: State, signals: Array) -> tuple[State, Segments]:
        """Find and cut the segments that `signals` complete."""
        raise NotImplementedError

    def cut(self, signals: Array, at: Ints) -> Segments:
        """Cut a whole recording's `signals` at given samples, such as annotated ones."""
        raise NotImplementedError


@dataclass(frozen=True, eq=False)
class SideStage(Op):
    """A stage that sees whole segments, and so can pass values to a later one beside the chain.

    Those are outputs whose names start with _. Before the decision, `apply` is what it does without any.
    """

    def leaves(self) -> Mapping[str, int]:
        """The name and the width of each value that it adds."""
        return {}

    def needs(self) -> Mapping[str, int]:
        return {}

    def respond(self, state: State, results: Segments) -> tuple[State, Segments]:
        """The float definition: at most one result for each that it takes, with its own outputs added."""
        raise NotImplementedError


@dataclass(frozen=True, eq=False)
class ResultStage(SideStage):
    """A stage after the decision. Its values are the decision's columns: the label, the confidence, then the scores."""

    withholds: ClassVar[bool] = False
    """Whether it may give fewer results than it takes."""
    has_background: ClassVar[bool] = False
    """Whether the last class is one that it never passes on."""
    follows: ClassVar[str | None] = None
    """The name of the one segmenter that it works with."""
    statuses: ClassVar[tuple[str, ...]] = ()
    """The names of the statuses that it tells, if it does."""
    first_status: ClassVar[int] = 0

    @property
    def listens_to(self) -> frozenset[int]:
        """The channels whose raw samples it also takes."""
        return frozenset()

    def decimated(self, decimation: int) -> "ResultStage":
        """For a graph that now decimates: its results count so many samples for each that is heard."""
        return self

    def listen(self, state: State, samples: Array) -> State:
        """The float definition of taking raw samples. It may hear some that come after the next result."""
        raise NotImplementedError


@dataclass(frozen=True, eq=False)
class Graph:
    """The path from raw samples to a label or, without a final decision, to features."""

    channels: int
    filters: tuple[Op, ...]
    segmenter: Segmenter
    stages: tuple[Op, ...] = ()
    axes: tuple[int, ...] = ()
    """For a sensor that is mounted otherwise: each channel's place in a sample, from 1, and negative if negated."""
    decimation: int = 1
    """The filters and the segmenter get the mean of each so many samples. Segments still count the sensor's."""

    @property
    def ops(self) -> tuple[Op, ...]:
        return (*self.filters, self.segmenter, *self.stages)

    @property
    def outputs(self) -> tuple[Output, ...]:
        return tuple(output for op in self.ops for output in op.outputs)

    @property
    def result_stages(self) -> tuple[ResultStage, ...]:
        return tuple(op for op in self.stages if isinstance(op, ResultStage))

    @property
    def withholds(self) -> bool:
        """Whether some segments give no result."""
        return any(stage.withholds for stage in self.result_stages)

    @property
    def status_stage(self) -> ResultStage | None:
        return next((stage for stage in self.result_stages if stage.statuses), None)

    @property
    def until_decision(self) -> "Graph":
        """Without its result stages, so with one answer for each segment."""
        return replace(self, stages=tuple(op for op in self.stages if not isinstance(op, ResultStage)))

    def output(self, *, fixed: bool) -> Port:
        """Check the whole graph and, if it is `fixed`, that no input can overflow it."""
        heard = {channel for op in self.result_stages for channel in op.listens_to}
        require(all(0 <= channel < self.channels for channel in heard), "its stages listen to its channels")
        require(self.segmenter.passes_samples or not heard, "its segmenter passes samples on")
        fitting = (stage.follows in (None, self.segmenter.name) for stage in self.result_stages)
        require(all(fitting), "its result stages fit its segmenter")
        require(not self.axes or self.segmenter.name in ("windows", "epochs"), "its segmenter takes axes")
        require(1 <= self.decimation <= MOST_DECIMATION, f"it decimates by at most {MOST_DECIMATION}")
        require(self.decimation == 1 or self.segmenter.name == "windows", "only windows are decimated")
        require(
            sorted(map(abs, self.axes)) in ([], [*range(1, self.channels + 1)]), "its axes are its channels"
        )
        port = chain_output(self.ops, Port(self.channels, None, SAMPLE_BOUND if fixed else None))
        left: dict[str, int] = {}
        for op in self.stages:
            if isinstance(op, SideStage):
                require(op.needs().items() <= left.items(), f"an earlier stage leaves what {op.name} needs")
                require(not op.leaves().keys() & left.keys(), f"it has one {op.name}")
                left |= op.leaves()
        return port

    def names(self, channels: Sequence[str]) -> list[tuple[str, ...]]:
        """For each operation of a float graph, the name of each of its outputs. Those without a meaning are numbered.

        A filter, or a segmenter that cuts stretches, passes on the names that it takes unless it has its own.
        """
        port, given, found = Port(self.channels), tuple(channels), []
        for position, (op, name) in enumerate(zip(self.ops, stage_names(self.ops), strict=True)):
            port = op.output(port)
            passes = position <= len(self.filters) and port.width == len(given)
            own = op.names(given) or (given if passes else [f"{name}_{at}" for at in range(port.width)])
            found.append(given := tuple(own))
        return found

    def mounted(self, samples: Array) -> Array:
        """(samples, channels) as the filters take them. A negated count saturates."""
        if not self.axes:
            return samples
        turned = samples[:, np.abs(self.axes) - 1] * np.sign(self.axes)
        return np.asarray(turned if turned.dtype.kind == "f" else np.minimum(turned, SAMPLE_BOUND - 1))


def chain_output(ops: Iterable[Op], port: Port) -> Port:
    for op in ops:
        try:
            port = op.output(port)
        except GraphError as error:
            raise GraphError(f"{op.name}: {error}") from None
    return port


def joint_name(names: Sequence[str]) -> str:
    """Of several signals. Three axes such as `acc_x`, `acc_y` and `acc_z` become `acc`."""
    parts, at = [], 0
    while at < len(names):
        stems = {name[:-1].rstrip("_ .-") for name in names[at : at + 3]}
        are_axes = len(stems) == 1 and [name[-1:].lower() for name in names[at : at + 3]] == [*"xyz"]
        parts.append(stems.pop() or "xyz" if are_axes else names[at])
        at += 3 if are_axes else 1
    return "_".join(parts)


def stage_names(ops: Iterable[Op]) -> list[str]:
    """A distinct name for each operation: `dense1` and `dense2` where there are two, else `dense`."""
    names = [op.name for op in ops]
    return [
        f"{name}{names[: index + 1].count(name)}" if names.count(name) > 1 else name
        for index, name in enumerate(names)
    ]
