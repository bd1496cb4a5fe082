"""Statistics that are the same whichever way an axis points. A sensor's are the same however it is turned."""

from collections.abc import Sequence

import numpy as np

from hartool.arrays import Array
from hartool.statistics import Signal, defines


@defines(in_units=True)
def absolute_mean(x: Signal) -> Array:
    return np.asarray(np.abs(x.mean))


def _coupling(these: Sequence[Signal], those: Sequence[Signal]) -> Array:
    """The norm of their covariances, over the root of their total spreads. Each is measured in its own floor."""
    squares = sum(
        ((x.centred * y.centred).mean(axis=1) / (x.floor * y.floor)) ** 2 for x in these for y in those
    )
    first, second = (sum(x.spread / x.floor**2 for x in group) for group in (these, those))
    return np.asarray(np.sqrt(squares / (first * second)))


@defines(signals=2)
def coupling(*signals: Signal) -> Array:
    """The correlation without its sign."""
    return _coupling(signals[:1], signals[1:])


@defines(signals=4)
def signal_coupling(*signals: Signal) -> Array:
    """Of one signal with the three axes of a sensor."""
    return _coupling(signals[:1], signals[1:])


@defines(signals=6)
def sensor_coupling(*signals: Signal) -> Array:
    """Of two sensors. Of one with itself, it is 1 for motion along a line, and 0.58 for motion in all directions."""
    return _coupling(signals[:3], signals[3:])
