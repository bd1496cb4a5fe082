"""Setting the trigger, on training data that is held back from a twin of the classifier."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from hartool.arrays import Floats, Ints, Mask
from hartool.errors import InputError
from hartool.graph import Segments
from hartool.messages import log, muted
from hartool.ops.trigger import MOST_REACH, Trigger, apart
from hartool.ops.windows import Windows
from hartool.progress import track
from hartool.recording import Dataset
from hartool.train.data.selection import subjects_of
from hartool.train.data.splits import Folds, fold_dataset, fold_each_recording
from hartool.train.decision import gain_for, spread
from hartool.train.events.lengths import usual_lengths
from hartool.train.events.streams import is_spliced
from hartool.train.events.truth import Events, events_in, hours_in, pair
from hartool.train.examples import Examples, Scorer

_REACH = 0.35
"""Of an event's usual length, on each side of its middle."""
_CLOSEST = 0.05
"""The reach lets all but this share of the events follow the one before."""
_FOLDS, _LEAST_GROUPS = 3, 3
_THRESHOLDS = 240


@dataclass(frozen=True)
class OperatingPoint:
    threshold: float
    hits: int
    false: int
    events: int
    hours: float

    @property
    def recall(self) -> float:
        return self.hits / max(self.events, 1)

    @property
    def f1(self) -> float:
        return 2 * self.hits / max(self.events + self.hits + self.false, 1)

    @property
    def false_per_hour(self) -> float:
        return self.false / self.hours


class Peaks:
    """Every peak in the scores of some streams, from which the results at any threshold follow."""

    def __init__(self, trigger: Trigger, dataset: Dataset, scored: Sequence[Segments]) -> None:
        """`scored` has the class scores of each recording's windows, in order."""
        self._trigger, self._rate, self._hours = trigger, dataset.timebase.rate, hours_in(dataset)
        every = replace(trigger, reach=np.zeros_like(trigger.reach))
        found = [
            every.find(None, replace(s, values=np.pad(s.values, ((0, 0), (2, 0)))), -np.inf)[1]
            for s in scored
        ]
        # The streams are laid end to end, further apart than any reach.
        room = [len(r.labels) // trigger.hop + 4 * MOST_REACH for r in dataset.recordings]
        starts, events = np.cumsum([0, *room[:-1]]) * trigger.hop, events_in(dataset)
        first, last = (
            np.concatenate([getattr(e, end) + at for e, at in zip(events, starts, strict=True)])
            for end in ("first", "last")
        )
        self._events = Events(first, last, np.concatenate([each.label for each in events]))
        self._middles = np.concatenate([each.sample + at for each, at in zip(found, starts, strict=True)])
        values = np.concatenate([each.values for each in found])
        self._labels, scores = values[:, 0].astype(np.int64), values[:, 2:]
        self._leads = scores[:, :-1].max(axis=1) - scores[:, -1]
        self._margins = values[:, 1]

    def curve(self, *also: float) -> list[OperatingPoint]:
        """From the highest threshold down, to one that gives a few times as many results as there are events."""
        leads = np.sort(self._leads)[::-1][: 3 * len(self._events) + 50]
        between = np.concatenate([leads[:1], (leads[1:] + leads[:-1]) / 2])
        ranks = np.linspace(0, len(between) - 1, min(_THRESHOLDS, len(between))).astype(int)
        return [self.at(threshold) for threshold in sorted({*between[ranks].tolist(), *also}, reverse=True)]

    def at(self, threshold: float) -> OperatingPoint:
        hit = self._results(threshold)[1]
        return OperatingPoint(threshold, int(hit.sum()), int((~hit).sum()), len(self._events), self._hours)

    def gain(self, threshold: float) -> float:
        """At which the mean confidence of the results is their precision."""
        at, hit = self._results(threshold)
        margins = np.minimum(self._margins[at], self._leads[at] - threshold)
        if not len(at):
            return 1.0
        return gain_for(np.column_stack([margins, np.zeros(len(at))]), (hit.sum() + 1) / (len(at) + 2))

    def _results(self, threshold: float) -> tuple[Ints, Mask]:
        at, trigger = np.flatnonzero(self._leads > threshold), self._trigger
        at = at[apart(self._middles[at] // trigger.hop, trigger.reach[self._labels[at]], -2 * MOST_REACH)]
        return at, pair(self._events, self._middles[at], self._labels[at], self._rate).hit


def neutral_trigger(windows: Windows, dataset: Dataset) -> Trigger:
    """It passes every peak at which an event leads the background."""
    lengths = usual_lengths(dataset, windows.length)
    reach = _REACH * lengths
    steps = [
        np.diff(e.middle)
        for e, r in zip(events_in(dataset), dataset.recordings, strict=True)
        if not is_spliced(r)
    ]
    if len(distances := np.concatenate([*steps, []])):
        reach = np.minimum(reach, (np.quantile(distances, _CLOSEST) - windows.hop) / 2)
    hops = np.clip(np.rint(reach / windows.hop), 1, MOST_REACH)
    return Trigger(
        windows.length, windows.hop, hops.astype(np.int32), np.ceil(lengths).astype(np.int32), 0.0, 1.0
    )


def tuned_trigger(
    classifier: Scorer,
    examples: Examples,
    refit: Callable[[Examples], Scorer] | None,
    false_per_hour: float | None,
) -> tuple[Trigger, dict[str, object]]:
    """Also returns what it was set on, and how it did there."""
    windows, dataset, stream = examples.graph.segmenter, examples.dataset, examples.where(~examples.augmented)
    assert isinstance(windows, Windows)
    trigger, scores, where = neutral_trigger(windows, dataset), classifier(stream.values), "the training data"
    if refit is not None:
        folds = _folds(dataset, windows.length)
        if (held_back := _held_back(scores, examples, stream, folds, refit)) is not None:
            scores, where = held_back, f"held-back {folds.protocol.unit}"
        elif false_per_hour is not None:
            raise InputError(
                "There are too few events to hold some back, which --false-per-hour needs.",
                "Record more of them, or leave it out.",
            )
    every = Segments(stream.last, stream.first, stream.last, scores)
    peaks = Peaks(
        trigger, dataset, [every.where(stream.recordings == at) for at in range(len(dataset.recordings))]
    )
    curve = peaks.curve(0.0)
    point = _best(curve) if false_per_hour is None else _within(curve, false_per_hour, say=refit is not None)
    chosen = {"recall": point.recall, "false_per_hour": point.false_per_hour, "hours": point.hours}
    return (
        replace(trigger, threshold=point.threshold, gain=peaks.gain(point.threshold)),
        {"calibrated_on": where, "trigger": chosen},
    )


def _folds(dataset: Dataset, gap: int) -> Folds:
    """With two wearers, a twin that knows only one would say little of a model that knows both."""
    sources = {recording.source for recording in dataset.recordings}
    if len(subjects_of(dataset)) >= _LEAST_GROUPS:
        return fold_dataset(dataset, _FOLDS, gap, by_time=True)
    if len(sources) >= 2 * _LEAST_GROUPS or any(map(is_spliced, dataset.recordings)):
        nameless = tuple(replace(recording, subject=None) for recording in dataset.recordings)
        return fold_dataset(replace(dataset, recordings=nameless), _FOLDS, gap, by_time=True)
    return fold_each_recording(dataset, _FOLDS + 1)


def _held_back(
    own: Floats, examples: Examples, stream: Examples, folds: Folds, refit: Callable[[Examples], Scorer]
) -> Floats | None:
    """The scores of `stream` by twins that have not seen it, on the scale of the classifier's `own`."""
    scores = own.copy()
    for fold in track(range(len(folds)), "Setting the trigger"):
        held = folds.tested(fold, stream.recordings, stream.first, stream.last)
        part = examples.where(
            folds.learned(fold, examples.recordings, examples.first, examples.last)
        ).labelled
        known = np.unique(part.labels)
        if len(known) < 2 or known[-1] != own.shape[1] - 1:
            return None
        try:
            with muted():
                twin = refit(part)(stream.values)
        except InputError:  # the model's settings need more examples than a fold has
            return None
        twin *= spread(own[~held][:, known]) / spread(twin[~held])
        scores[held] = twin[held].min(axis=1, keepdims=True) - 1
        scores[np.ix_(held, known)] = twin[held]
    return scores


def _best(curve: Sequence[OperatingPoint]) -> OperatingPoint:
    """Of the thresholds that are as good as the best, but for chance, the one nearest to the classifier's own."""
    best = max(curve, key=lambda point: point.f1)
    chance = 0.5 * np.sqrt(best.f1 * (1 - best.f1) / max(best.events, 1))
    return min(
        (point for point in curve if point.f1 >= best.f1 - chance), key=lambda point: abs(point.threshold)
    )


def _within(curve: Sequence[OperatingPoint], false_per_hour: float, *, say: bool) -> OperatingPoint:
    """The best recall within that rate, and of those points the one with the fewest false events."""
    point = max(
        (p for p in curve if p.false_per_hour <= false_per_hour),
        key=lambda p: (p.hits, -p.false, -p.threshold),
    )
    if say and false_per_hour * point.hours < 1:
        log.warning(
            "%.2g h of training data are too few to show %g false events per hour, so the trigger is set to give none "
            "there. Record more background to be sure of that rate.",
            *(point.hours, false_per_hour),
        )
    if say and point.recall < 0.5:
        log.warning(
            "At %g false events per hour, only %.0f%% of the held-back events are found.",
            false_per_hour,
            100 * point.recall,
        )
    return point
