"""The stages after the class scores: smoothing, and the decision with its confidence."""

import math

import numpy as np

from hartool.arrays import Floats, Ints
from hartool.errors import InputError
from hartool.graph import Op
from hartool.limits import MAX_SMOOTHING
from hartool.ops.decide import Decide
from hartool.ops.smooth import Smooth

_SURE_ODDS = 100
"""To smoothing, no result is surer than this many to one."""


def check_decision(smooth: int, unknown_below: float) -> None:
    if smooth not in range(MAX_SMOOTHING + 1):
        raise InputError(
            f"--smooth cannot be {smooth}.",
            f"Give the number of results by which an answer may be late, from 0 to {MAX_SMOOTHING}.",
        )
    limit = 0.99 if smooth else 1
    if not 0 <= unknown_below < limit:
        raise InputError(
            f"--unknown-below cannot be {unknown_below:g}.",
            f"Give a confidence from 0 to under {limit:g}, such as 0.8.",
        )


def decision_stages(gain: float, classes: int, smooth: int = 0, unknown_below: float = 0.0) -> tuple[Op, ...]:
    decide = Decide(gain, float(unknown_below))
    if not smooth:
        return (decide,)
    # After a sure change, the new class takes the lead half way between result `smooth` and the next.
    weight = 1 - 0.5 ** (1 / (smooth + 0.5))
    return Smooth(weight, math.log(_SURE_ODDS * (classes - 1)) / gain), decide


def spread(scores: Floats) -> float:
    """The mean distance of a score from the best one: the unit in which two models' scores can be compared."""
    return float((scores.max(axis=1, keepdims=True) - scores).mean()) or 1.0


def fit_gain(scores: Floats, labels: Ints, doubt: float = 0.0) -> float:
    """The gain at which the mean confidence is the accuracy, less the share `doubt` of it.

    One more right and one more wrong answer are counted, so that a model without a mistake gets a finite gain.
    """
    right = int((scores.argmax(axis=1) == labels).sum())
    return gain_for(scores, (1 - doubt) * (right + 1) / (len(labels) + 2))


def gain_for(scores: Floats, wanted: float) -> float:
    """The gain at which the mean confidence is `wanted`."""
    behind = (scores - scores.max(axis=1, keepdims=True)) / spread(scores)
    low, high = -8.0, 12.0
    for _ in range(30):
        middle = (low + high) / 2
        confidence = (1 / np.exp(behind * 2**middle).sum(axis=1)).mean()
        low, high = (middle, high) if confidence < wanted else (low, middle)
    return float(2**low / spread(scores))
