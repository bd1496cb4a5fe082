"""A trained model: everything that a model file holds."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from hartool.fingerprint import Fingerprint
from hartool.graph import Backend, Graph, Op, require, require_array
from hartool.graph.encoding import Encoding
from hartool.graph.outputs import Output
from hartool.limits import MAX_CLASSES, MAX_FEATURES
from hartool.messages import counted, listed, shortened
from hartool.metrics import Metrics
from hartool.ops.decide import Decide, FixedDecide
from hartool.ops.windows import Rows
from hartool.recording import Signature
from hartool.system.showing import shown

UNKNOWN = "unknown"
"""The name of the label after the last class."""


@dataclass(frozen=True)
class StageError:
    """What quantization costs up to and including one stage, on the calibration data."""

    stage: str
    bits: int | None
    """The width of its weights, if it has any."""
    error: float
    """RMS difference from float, as a share of the float values' deviation."""
    agreement: float
    """The share of labels that equal float's, when the stages after this one run in float."""


@dataclass(frozen=True)
class Quantization:
    stages: tuple[StageError, ...]
    segments: int
    """How many it was calibrated on."""

    @property
    def agreement(self) -> float:
        return self.stages[-1].agreement

    @property
    def worst_stage(self) -> str:
        """The stage at which the agreement falls most."""
        falls = -np.diff([1.0, *(stage.agreement for stage in self.stages)])
        return self.stages[int(falls.argmax())].stage


@shown
@dataclass(frozen=True, eq=False)
class Model:
    classes: tuple[str, ...]
    signature: Signature
    encoding: Encoding
    reference: Graph
    """The float graph."""
    fixed: Graph
    """The integer graph: the specification of the device."""
    quantization: Quantization
    training: dict[str, Any] = field(default_factory=dict)
    """How it was trained, as plain JSON values. For people to read; nothing depends on it."""
    test: Metrics | None = None
    front_end: str = ""
    """The kind of its segments, which is also their plural noun: a value of `--segment`."""
    task: str = ""
    """What its results mean, and so how they are scored."""
    fingerprint: Fingerprint | None = None
    """Of the data that it was trained on. An imported model has none, nor has one of format 1."""

    def __post_init__(self) -> None:
        # Format 1 names neither. Each of its segmenters has its front end's name.
        front_end = self.front_end or self.reference.segmenter.name
        object.__setattr__(self, "front_end", front_end)
        object.__setattr__(self, "task", self.task or ("beats" if front_end == "beats" else "classes"))

    @property
    def labels(self) -> tuple[str, ...]:
        """The name of every value of a result's label, all distinct."""
        unknown = UNKNOWN
        while unknown in self.classes:
            unknown = f"({unknown})"
        return (*self.classes, unknown)

    @property
    def summary(self) -> str:
        name, channels, rate = (
            self.training.get("model", "a model"),
            len(self.signature.channels),
            self.signature.rate_hz,
        )
        given = f"{counted(channels, 'channel')} at {rate:g} Hz" if rate else counted(channels, "feature")
        tested = (
            f"; {self.test.fixed_accuracy:.1%} on {self.test.protocol}"
            if self.test and self.test.n and self.task != "events"
            else ""
        )
        return f"{shortened(str(name))} for {listed(self.classes)}, from {given}{tested}"

    @property
    def outputs(self) -> tuple[Output, ...]:
        return self.reference.outputs

    @property
    def host_only(self) -> bool:
        """Whether it has an operation that no device runs."""
        return self.lacking("c") is not None

    def lacking(self, backend: Backend) -> str | None:
        """What `backend` would have to do to run it, and cannot."""
        return next((op.lacks[backend] for op in self.fixed.ops if backend in op.lacks), None)

    def check(self) -> None:
        """Raise GraphError unless the parts fit together and no input can overflow the integer graph."""
        classes, channels = len(self.classes), len(self.signature.channels)
        require(1 <= len(set(self.classes)) == classes <= MAX_CLASSES, "it has distinct classes")
        require(1 <= channels <= MAX_FEATURES, "it has channels")
        rate = self.signature.rate_hz
        require(isinstance(self.fixed.segmenter, Rows) if rate is None else rate > 0, "its rate is positive")
        for name in ("low", "high", "mean", "deviation"):
            require_array(getattr(self.signature, name), np.float64, (channels,), name)
        if (postures := self.signature.postures) is not None:
            require_array(postures, np.float64, (*postures.shape[:2], 9), "postures")
        self.encoding.check(channels)
        if self.fingerprint:
            self.fingerprint.check(channels)
        require(self.quantization.stages, "it has a table of errors")
        decisions: list[tuple[Graph, type[Op]]] = [(self.reference, Decide), (self.fixed, FixedDecide)]
        for graph, decision in decisions:
            require(graph.channels == channels, "its graphs take its channels")
            decided = graph.until_decision.ops
            last = [isinstance(op, decision) for op in decided]
            require(last[-1] and sum(last) == 1, "its graphs end in a decision")
            require(graph.ops[: len(decided)] == decided, "result stages follow the decision")
            require(graph.output(fixed=graph is self.fixed).width == classes + 2, "each class has a score")
        names = [output.name for output in self.fixed.outputs]
        require(len(set(names)) == len(names), "its outputs have distinct names")
        require(self.reference.outputs == self.fixed.outputs, "both graphs have the same outputs")
        if self.test:
            shape = {len(row) for row in self.test.confusion}, len(self.test.confusion)
            require(shape == ({classes + 1}, classes), "its confusion matrix has its classes")
