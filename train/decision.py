"""The stages after the class scores."""

import numpy as np

from hartool.arrays import Floats, Ints
from hartool.graph import Op
from hartool.ops.decide import Decide

_DOUBT = 0.02
"""The share of training labels that the fit takes to be wrong. A model is surer of its training data than it
should be of a new wearer, and where it makes no mistake the best gain would be infinite."""


def decision_stages(scores: Floats, labels: Ints) -> tuple[Op, ...]:
    """From the scores of the training examples, (examples, classes), and their labels."""
    return (Decide(fit_gain(scores, labels)),)


def fit_gain(scores: Floats, labels: Ints) -> float:
    """The gain at which the mean confidence is the accuracy, less the doubt."""
    behind = scores - scores.max(axis=1, keepdims=True)
    size = -float(behind.mean())
    if size == 0:
        return 1.0
    wanted = (1 - _DOUBT) * float((scores.argmax(axis=1) == labels).mean())
    low, high = -8.0, 12.0
    for _ in range(30):
        middle = (low + high) / 2
        confidence = (1 / np.exp(behind * (2**middle / size)).sum(axis=1)).mean()
        low, high = (middle, high) if confidence < wanted else (low, middle)
    return float(2**low / size)
