"""The course of a movement through its window, which tells one gesture from another."""

from collections.abc import Iterable, Iterator

from hartool.errors import InputError
from hartool.statistics import Feature
from hartool.statistics.temporal import LEAST_FOR_EIGHTHS
from hartool.train.features import Signals, feature_set, with_gravity_left_in


@with_gravity_left_in
@feature_set
def eighths(signals: Signals) -> Iterator[Feature]:
    """Each channel's level, spread and roughness in each eighth. A hop of an eighth computes only the newest."""
    return eighths_of(signals.channels, signals)


def eighths_of(chosen: Iterable[int], signals: Signals) -> Iterator[Feature]:
    if signals.length < LEAST_FOR_EIGHTHS:
        raise InputError(
            f"--features eighths needs {LEAST_FOR_EIGHTHS} samples or more in a window, and it has {signals.length}.",
            "Choose a longer --window, or the set quarters.",
        )
    for at in chosen:
        for index in range(8):
            yield Feature("eighth_mean", (signals.slow(at),), (index,))
            yield Feature("eighth_log_deviation", (at,), (index,))
            yield Feature("eighth_log_step", (at,), (index,))
