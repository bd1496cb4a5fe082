"""Learning from a wearer, in integers: the specification of `model_learn` and of the block that it changes."""

from dataclasses import replace
from enum import IntEnum

import numpy as np

from hartool.arrays import Array, Ints
from hartool.ops.adapt import DIMENSIONS, LEAST_STRENGTH, MOST_LESSONS, MOST_STRENGTH, FixedAdapt
from hartool.quantize.ops.adapt import CENTRE_BITS, log_distance
from hartool.quantize.primitives import Q15, rounding_shift, wide

LOG_DOUBT = round(np.log2(2.5) * Q15)
"""A lesson is doubted if it is so much further from its class than from another, in squared distance."""


class Outcome(IntEnum):
    """What `model_learn` returns."""

    LEARNED = 0
    DOUBTED = 1
    NO_RESULT = 2
    NO_SUCH_CLASS = 3
    NO_WEARER = 4


def learn(op: FixedAdapt, lesson: Array, label: int) -> tuple[FixedAdapt, Outcome]:
    """`op` after being told that the segment of `lesson` is of the class `label`."""
    place, answer, trained = lesson[:DIMENSIONS], int(lesson[DIMENSIONS]), len(op.usual)
    usual = log_distance(op, place, op.usual, shrunk=True)
    claimed = [usual[label]] if label < op.guarded else []
    if op.known[label] and (claimed or label >= trained):
        claimed.append(log_distance(op, place, op.centres[label], shrunk=True))
    # The less a window is like any class, the likelier it is that the wearer is unusual, and the label right.
    if claimed and min(claimed) > usual.min() + LOG_DOUBT + max(usual.min() - op.log_reaches[0], 0):
        return op, Outcome.DOUBTED
    lessons, centres = op.lessons.copy(), op.centres.copy()
    lessons[label] = min(lessons[label] + 1, MOST_LESSONS)
    gap = (place << CENTRE_BITS) - wide(centres[label])
    centres[label] = centres[label] + rounding_shift(gap * (Q15 // int(lessons[label])), 15)
    mistakes = min(op.mistakes + (answer != label < trained), MOST_STRENGTH - LEAST_STRENGTH)
    return replace(op, mistakes=mistakes, lessons=lessons, centres=centres), Outcome.LEARNED


def memory_of(op: FixedAdapt) -> Ints:
    """What the wearer has taught, as a device holds it: the centres, the lessons, the mistakes, and an even length."""
    values = np.concatenate([op.centres.ravel(), op.lessons, [op.mistakes]])
    return np.pad(values, (0, len(values) % 2)).astype(np.int16)
