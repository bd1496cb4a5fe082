"""What each wearer gains by teaching a model for some seconds, tested on what they do afterwards."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hartool.messages import log, muted
from hartool.metrics.confusion import Confusion
from hartool.metrics.wearers import Change, EnrolmentMetrics
from hartool.model import Model
from hartool.progress import track
from hartool.quantize.learning import Outcome
from hartool.recording import UNLABELLED, Dataset
from hartool.train.data.selection import piece_of, subjects_of
from hartool.train.evaluation.scoring import fixed_results, streams_for
from hartool.train.evaluation.teaching import class_times, teach, with_new_classes
from hartool.train.tasks import Answers, task_named

Trial = tuple[Confusion, Confusion]
"""Of one recording, before and after."""


def enrol(model: Model, dataset: Dataset, seconds: float, gap_s: float = 0.0) -> EnrolmentMetrics | None:
    """No tested segment shares a sample with a lesson. Data without subjects is taken to be of one wearer."""
    model, task = with_new_classes(model, dataset), task_named(model.task)
    with muted():
        streams = streams_for(model, dataset)
    trials: dict[tuple[str, bool], list[Trial]] = {}
    outcomes = []
    subjects: list[str | None] = [*subjects_of(streams), None]
    for subject in track(subjects, "Enrolling"):
        own = replace(streams, recordings=tuple(r for r in streams.recordings if r.subject == subject))
        taught_on, tested_on = (
            _by_time(own, seconds) if task.has_background else (own, after_the_first(own, seconds + gap_s))
        )
        taught, lessons = teach(model, taught_on, seconds)
        outcomes += [lesson.outcome for lesson in lessons]
        sessions = {taught_on.recordings[lesson.recording].source for lesson in lessons}
        for recording in tested_on.recordings:
            one = replace(streams, recordings=(recording,))
            before, after = (
                task.confusion(Answers(each.reference, one, [fixed_results(each, recording)]))
                for each in (model, taught)
            )
            trials.setdefault((subject or "the wearer", recording.source in sessions), []).append(
                (before, after)
            )

    def change(wearer: str | None = None, within: bool | None = None) -> Change | None:
        chosen = (
            own for (name, same), own in trials.items() if wearer in (None, name) and within in (None, same)
        )
        return _change([trial for own in chosen for trial in own], events=task.has_background)

    if not (total := change()):
        log.warning(
            "No wearer has more than %g s of any class, so nothing is left to test an enrolment on.",
            seconds + gap_s,
        )
        return None
    wearers = {name: found for name in dict.fromkeys(name for name, _ in trials) if (found := change(name))}
    return EnrolmentMetrics(
        **vars(total),
        figure="event F1" if task.has_background else "accuracy",
        seconds=seconds,
        gap_s=gap_s,
        wearers=wearers,
        worse=tuple(name for name, own in wearers.items() if own.after < own.before),
        within_session=change(within=True),
        across_sessions=change(within=False),
        lessons=len(outcomes),
        doubted=outcomes.count(Outcome.DOUBTED),
    )


def _change(trials: Sequence[Trial], *, events: bool) -> Change | None:
    def figure(confusion: Confusion) -> float:
        return (
            2 * confusion.right / (confusion.n + int(confusion.counts[:, :-2].sum()))
            if events
            else confusion.accuracy
        )

    totals = [Confusion.total(side) for side in zip(*trials, strict=True)]
    return Change(totals[0].n, *map(figure, totals)) if totals and totals[0].n else None


def after_the_first(streams: Dataset, seconds: float) -> Dataset:
    """Without the labels of the first `seconds` of each class."""
    pairs = zip(streams.recordings, class_times(streams), strict=True)
    later = (replace(r, labels=np.where(times >= seconds, r.labels, UNLABELLED)) for r, times in pairs)
    return replace(streams, recordings=tuple(r for r in later if (r.labels != UNLABELLED).any()))


def _by_time(streams: Dataset, seconds: float) -> tuple[Dataset, Dataset]:
    """Events are taught until each kind has lasted `seconds`, but for at most half of the time, and then tested."""
    if not streams.recordings:
        return streams, streams
    labels, times = (
        np.concatenate([r.labels for r in streams.recordings]),
        np.concatenate(list(class_times(streams))),
    )
    event = (labels != UNLABELLED) & (labels != len(streams.classes) - 1)
    cut = min(int(np.flatnonzero(event & (times < seconds)).max(initial=0)), len(labels) // 2)
    cut += int(np.argmin(event[cut:]))  # not within an event
    taught, tested = [], []
    for recording in streams.recordings:
        length = len(recording.labels)
        taught += [piece_of(recording, 0, min(cut, length), streams.rate_hz)] * (cut > 0)
        tested += [piece_of(recording, max(cut, 0), length, streams.rate_hz)] * (cut < length)
        cut -= length
    return replace(streams, recordings=tuple(taught)), replace(streams, recordings=tuple(tested))
