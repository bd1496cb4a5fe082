"""Moving the class scores toward what one wearer has taught.

Features are projected so that one wearer's windows of one class scatter by 1 in each direction. A class gains in
score as a window nears its centre: the wearer's own once that is known, and else the usual one, from which distances
are shrunk by how much wearers differ. A spare class wins where it is nearer than the best of the others.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from hartool.arrays import Array, Floats, Ints, Mask
from hartool.graph import (
    ACTIVATION_BOUND,
    SCORE_BOUND,
    Backend,
    FixedOp,
    Graph,
    Port,
    Segments,
    SideStage,
    State,
    require,
    require_array,
)
from hartool.limits import MAX_CLASSES
from hartool.ops.dense import Dense, FixedDense
from hartool.ops.snapshot import MAX_DELAY, NEWEST, delayed

LESSON = "_lesson"
"""Of the reported segment: its projection, the classifier's own answer, and whether it is like the wearer's lessons."""
DIMENSIONS = 16
LEAST_LESSONS, MOST_LESSONS = 3, 64
"""A centre is known after the first, and is the mean of about the last so many after the second."""
LEAST_STRENGTH, MOST_STRENGTH = 2, 10
"""Each lesson that corrects the classifier adds 1. A wearer whom it already suits has little to gain."""
SPARE_RATIO = 0.85
FLOOR = 1 << 28
"""In counts, no score is further than this below the best."""


@dataclass(frozen=True, eq=False)
class Adapting(SideStage):
    """Distances are squared. The spare classes follow the trained ones."""

    lacks: ClassVar[Mapping[Backend, str]] = {"tflite": "learn from its wearer"}
    usual: Array
    """(trained classes, DIMENSIONS)"""
    shrink: Array
    """(DIMENSIONS,)"""
    guarded: int
    """A lesson for one of the first so many classes is doubted if it is far more like another."""
    delay: int
    mistakes: int
    lessons: Ints
    """(classes,)"""
    centres: Array
    """(classes, DIMENSIONS). It and the two before are what the wearer has taught."""

    @property
    def known(self) -> Mask:
        return np.asarray(self.lessons >= LEAST_LESSONS)

    @property
    def strength(self) -> int:
        """0 until a trained class is known, so that the scores are the classifier's own."""
        return (LEAST_STRENGTH + self.mistakes) * bool(self.known[: len(self.usual)].any())

    def leaves(self) -> Mapping[str, int]:
        return {LESSON: DIMENSIONS + 2}

    def check(self, given: Port, dtype: type[np.generic]) -> int:
        classes = self.lessons.size
        require(
            given.width <= classes <= MAX_CLASSES and 0 <= self.guarded <= given.width, "it has its classes"
        )
        require(0 <= self.delay <= MAX_DELAY, f"its delay is at most {MAX_DELAY}")
        require_array(self.usual, dtype, (given.width, DIMENSIONS), "usual")
        require_array(self.shrink, dtype, (DIMENSIONS,), "shrink")
        require_array(self.centres, dtype, (classes, DIMENSIONS), "centres")
        require_array(self.lessons, np.int16, (classes,), "lessons")
        require(((self.lessons >= 0) & (self.lessons <= MOST_LESSONS)).all(), "lessons are in range")
        require(0 <= self.mistakes <= MOST_STRENGTH - LEAST_STRENGTH, "mistakes are in range")
        require((self.shrink >= 0).all(), "it shrinks by no negative share")
        return classes

    def passed_on(
        self, state: State, segments: Segments, scores: Array, place: Array, familiar: Mask
    ) -> tuple[State, Segments]:
        state, lesson = delayed(
            state, np.column_stack([place, segments.values.argmax(axis=1), familiar]), self.delay
        )
        return state, replace(segments, values=scores, outputs={**segments.outputs, LESSON: lesson})


@dataclass(frozen=True)
class Reaches:
    """Squared distances, to each of which `pad` is added first."""

    pad: float
    own: float
    usual: float
    """Beyond these, a class gains nothing from the wearer's centre and from the usual one."""
    spare: float
    """Beyond this, a spare class cannot win."""
    familiar: float


@dataclass(frozen=True, eq=False)
class Adapt(Adapting):
    kind = "adapt"
    projection: Dense
    unit: float
    """The value of one count of the projection in fixed point."""
    reaches: Reaches
    gain: float
    """The score for each halving of a distance, at full strength."""
    floor: float

    def needs(self) -> Mapping[str, int]:
        return {NEWEST: self.projection.weights.shape[-1]}

    def output(self, given: Port) -> Port:
        given.require_vector(None)
        require(self.projection.output(Port(self.needs()[NEWEST])).width == DIMENSIONS, "it projects")
        sizes = (self.unit, self.gain, self.floor, *vars(self.reaches).values())
        require(all(1e-100 < size < 1e100 for size in sizes), "its sizes are positive")
        return Port(self.check(given, np.float64))

    def apply(self, values: Array) -> Array:
        scores = np.full((len(values), len(self.lessons)), -self.floor)
        scores[:, : len(self.usual)] = np.maximum(values - values.max(axis=1, keepdims=True), -self.floor)
        return scores

    def respond(self, state: State, results: Segments) -> tuple[State, Segments]:
        trained, reaches, known, limit = (
            len(self.usual),
            self.reaches,
            self.known,
            ACTIVATION_BOUND * self.unit,
        )
        place, scores = (
            np.clip(self.projection.apply(results.outputs[NEWEST]), -limit, limit),
            self.apply(results.values),
        )
        centres = np.where(known[:trained, None], self.centres[:trained], self.usual)

        def distance(centre: Floats, *, shrunk: bool) -> Floats:
            return np.asarray(
                (((place - centre) * (self.shrink if shrunk else 1)) ** 2).sum(axis=1) + reaches.pad
            )

        distances = np.column_stack([distance(each, shrunk=not known[at]) for at, each in enumerate(centres)])
        halvings = np.log2(np.maximum(np.where(known[:trained], reaches.own, reaches.usual) / distances, 1))
        scores[:, :trained] += self.gain * self.strength / MOST_STRENGTH * halvings
        rows, best = np.arange(len(scores)), scores[:, :trained].argmax(axis=1)
        rival = np.minimum(SPARE_RATIO * distance(centres[best], shrunk=True), reaches.spare)
        for at in trained + np.flatnonzero(known[trained:]):
            lead = self.gain * np.log2(rival / distance(self.centres[at], shrunk=True))
            scores[:, at] = np.maximum(scores[rows, best] + lead, -self.floor)
        return self.passed_on(
            state, results, scores, place, known[best] & (distances[rows, best] <= reaches.familiar)
        )


@dataclass(frozen=True, eq=False)
class FixedAdapt(FixedOp, Adapting):
    """Centres have two more bits than the projection, and `shrink` is Q15.

    Whatever they hold, a difference is within 16,383, so that 16 squares and the pad fit 32 unsigned bits. A lead in
    logs is within 2^20, and so adds at most 2^29 to a score; a spare class adds two such.
    """

    kind = "fixed_adapt"
    projection: FixedDense
    pad: int
    log_reaches: tuple[int, ...]
    """Q15: own, usual, spare and familiar."""
    gain: int
    """Q32: from a lead in logs, in Q25, to a score at a strength of 1."""
    shift: int
    """The scores' distances below the best are shifted left by this or, if it is negative, right."""

    def needs(self) -> Mapping[str, int]:
        return {NEWEST: self.projection.weights.shape[-1]}

    def output(self, given: Port) -> Port:
        given.require_vector(SCORE_BOUND)
        require(
            self.projection.output(Port(self.needs()[NEWEST], None, ACTIVATION_BOUND)).width == DIMENSIONS,
            "it projects",
        )
        require(1 <= self.pad <= 1 << 18 and abs(self.shift) <= 28, "its pad and shift are in range")
        require(
            len(self.log_reaches) == 4 and all(0 <= each <= 1 << 20 for each in self.log_reaches),
            "reaches fit",
        )
        require(0 <= MOST_STRENGTH * self.gain < 2**31, "the gain fits 31 bits")
        return self.port(self.check(given, np.int16), SCORE_BOUND)


def adapt_of(graph: Graph) -> Adapting | None:
    return next((op for op in graph.stages if isinstance(op, Adapting)), None)
