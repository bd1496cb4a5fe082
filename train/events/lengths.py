"""How long events last, and the window that suits them."""

import numpy as np
from scipy.ndimage import uniform_filter1d

from hartool.arrays import Floats
from hartool.errors import InputError
from hartool.limits import MAX_WINDOW
from hartool.messages import log
from hartool.recording import Dataset
from hartool.statistics.temporal import LEAST_FOR_EIGHTHS
from hartool.train.events.truth import events_in

_MARGIN = 1.35
"""A window is this much longer than most events, to hold some of what comes before and after them."""
_MOST_EVENTS = 0.8
_OF_THE_SHORTEST = 3
"""But it stays within so many of the shortest class, two of which need a few hops between them."""
_SHORTEST_S, _LONG_S = 1.0, 15.0
_LONGEST_MARK = 2
"""Samples. Resampling can make two of one."""
_AROUND_A_MARK_S = 4.0
_SMOOTHING_S = 0.25
_FADED = 0.2


def are_marks(dataset: Dataset) -> bool:
    """Whether the labels mark instants, and so do not tell how long events last."""
    return bool(np.median(np.concatenate([each.length for each in events_in(dataset)])) <= _LONGEST_MARK)


def window_for(dataset: Dataset) -> int:
    """In samples. It is a multiple of 16, so that each hop is an eighth."""
    rate = dataset.timebase.rate
    if are_marks(dataset):
        usual = wanted = _extent_of_marks(dataset)
    else:
        usual = float(np.quantile(np.concatenate([each.length for each in events_in(dataset)]), _MOST_EVENTS))
        wanted = min(_MARGIN * usual, max(_OF_THE_SHORTEST * usual_lengths(dataset, MAX_WINDOW).min(), usual))
    advice = "If a label covers many repeats, give each its own, or count them with --count."
    length = max(16 * round(max(wanted, _SHORTEST_S * rate) / 16), LEAST_FOR_EIGHTHS)
    if length > MAX_WINDOW:
        raise InputError(
            f"The events last up to {usual / rate:.0f} s, and a window holds {MAX_WINDOW / rate:.3g} s at this rate.",
            f"Choose a lower --device-rate. {advice}",
        )
    if usual > _LONG_S * rate:
        log.warning("The events last up to %.0f s, which is long for an event. %s", usual / rate, advice)
    return length


def usual_lengths(dataset: Dataset, window: int) -> Floats:
    """(events,), each class's median in samples. Marks are taken to stand for half a window."""
    events = events_in(dataset)
    lengths, labels = (
        np.concatenate([getattr(each, name) for each in events]) for name in ("length", "label")
    )
    found = np.array(
        [np.median(lengths[labels == at]) if at in labels else 0 for at in range(len(dataset.classes) - 1)]
    )
    return np.minimum(np.where(found > _LONGEST_MARK, found, window / 2), window)


def _extent_of_marks(dataset: Dataset) -> float:
    """The samples around a mark over which the motion differs from the usual."""
    rate = dataset.timebase.rate
    reach, profiles = max(round(_AROUND_A_MARK_S * rate), 1), []
    for recording, events in zip(dataset.recordings, events_in(dataset), strict=True):
        if len(events) and len(recording.samples) > 1:
            steps = np.abs(np.diff(recording.samples, axis=0))
            busy = uniform_filter1d(steps, max(round(_SMOOTHING_S * rate), 1), axis=0)
            busy = np.log(busy + 0.1 * steps.mean(axis=0) + 1e-12).mean(axis=1)
            places = np.clip(events.middle[:, None] + np.arange(-reach, reach + 1), 0, len(busy) - 1)
            profiles.append(busy[places])
    if not profiles:
        return 0.0
    profile = np.concatenate(profiles).mean(axis=0)
    excess = profile - profile.min()
    stands_out = np.flatnonzero(excess > _FADED * excess.max())
    return 2 * float(np.abs(stands_out - reach).max(initial=0))
