"""Answering unknown for motion that is unlike the training data of the class that it would get.

A mode is a cloud of features: its centre, each feature's deviation, and the four directions in which it is longest.
Noise can lie well within a wide cloud, so a mode also has a fence: a plane beyond which distances grow fast.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from hartool.arrays import Array, Floats, Ints
from hartool.graph import SCORE_BOUND, FixedOp, Port, ResultStage, Segments, State, require, require_array
from hartool.graph.outputs import Output
from hartool.ops.adapt import LESSON
from hartool.ops.snapshot import REPORTED

LIMIT = 100
NOVELTY = Output(
    "novelty", "int16_t", f"how unlike the training data it is; from {LIMIT} on, the label is unknown"
)
AXES = 4
MAX_MODES = 16
MOST_GAIN = 50.0
"""Of a gain or a fence."""
MOST_OFFSET = 1 << 24
FARTHEST = 16.0
"""A feature counts up to so many of its mode's deviations."""


@dataclass(frozen=True, eq=False)
class Judging(ResultStage):
    """A class has one mode or more, of which the nearest counts. Later classes, such as taught ones, are not judged."""

    centres: Array
    gains: Array
    """Both are (classes, modes, features). A gain is 1 over a deviation."""
    axes: Array
    """(classes, modes, AXES, features). Each is shortened so that its square takes out the excess along it."""
    fences: Array
    """(classes, modes, features)"""
    posts: Array
    """(classes, modes). What a product with the fence has over this is squared, and added."""

    @property
    def outputs(self) -> tuple[Output, ...]:
        return (NOVELTY,)

    def needs(self) -> Mapping[str, int]:
        return {REPORTED: self.centres.shape[-1]}

    def check(self, given: Port, dtype: type[np.generic]) -> tuple[int, int]:
        require(self.centres.ndim == 3, "it has classes, modes and features")
        classes, modes, features = shape = self.centres.shape
        require(1 <= classes <= given.width - 2 and 1 <= modes <= MAX_MODES, "its classes have modes")
        require_array(self.centres, dtype, shape, "centres")
        require_array(self.gains, dtype, shape, "gains")
        require_array(self.axes, dtype, (classes, modes, AXES, features), "axes")
        require_array(self.fences, dtype, shape, "fences")
        return classes, modes

    def best(self, results: Segments) -> Ints:
        return np.asarray(results.values[:, 2 : 2 + len(self.centres)].argmax(axis=1))

    def judged(self, results: Segments, novelty: Ints) -> Segments:
        """What a wearer has taught is not turned away."""
        values = results.values.copy()
        familiar = results.outputs[LESSON][:, -1] > 0 if LESSON in results.outputs else False
        values[(novelty >= LIMIT) & (values[:, 0] < len(self.centres)) & np.logical_not(familiar), 0] = (
            values.shape[1] - 2
        )
        return replace(results, values=values, outputs={**results.outputs, NOVELTY.name: novelty})


@dataclass(frozen=True, eq=False)
class Novelty(Judging):
    kind = "novelty"
    limits: Floats
    """(classes, modes): the squared distance at which the novelty is LIMIT."""

    def output(self, given: Port) -> Port:
        given.require_vector(None)
        require_array(self.limits, np.float64, self.check(given, np.float64), "limits")
        require_array(self.posts, np.float64, self.limits.shape, "posts")
        require((self.limits > 0).all(), "limits are positive")
        return given

    def distances(self, features: Array, labels: Ints) -> Floats:
        """From the nearest mode of each one's class, where 1 is the limit."""
        squares = np.full(len(labels), np.inf)
        for label, mode in np.ndindex(self.limits.shape):
            own = labels == label
            away = np.clip(
                (features[own] - self.centres[label, mode]) * self.gains[label, mode], -FARTHEST, FARTHEST
            )
            rest = (away**2).sum(axis=1) - ((away @ self.axes[label, mode].T) ** 2).sum(axis=1)
            rest += np.maximum(away @ self.fences[label, mode] - self.posts[label, mode], 0) ** 2
            squares[own] = np.minimum(squares[own], np.maximum(rest, 0) / self.limits[label, mode])
        return np.asarray(np.sqrt(squares))

    def respond(self, state: State, results: Segments) -> tuple[State, Segments]:
        distances = self.distances(results.outputs[REPORTED], self.best(results))
        return None, self.judged(results, np.minimum(LIMIT * distances, 32767).astype(np.int64))


@dataclass(frozen=True, eq=False)
class FixedNovelty(FixedOp, Judging):
    """Centres are Q10, axes Q14, and the rest Q9. Any int16 is safe: differences fit 17 bits, and sums are in 64."""

    kind = "fixed_novelty"
    offsets: Ints
    """(classes, modes), Q15: from the log of a distance to that of its novelty."""

    def output(self, given: Port) -> Port:
        given.require_vector(SCORE_BOUND)
        require_array(self.offsets, np.int32, self.check(given, np.int16), "offsets")
        require_array(self.posts, np.int32, self.offsets.shape, "posts")
        require(
            (np.abs([self.offsets, self.posts], dtype=np.int64) <= MOST_OFFSET).all(), "offsets are in range"
        )
        return self.port(given.width, SCORE_BOUND)
