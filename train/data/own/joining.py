"""Joining the recordings of several sensors by time."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from hartool.arrays import Floats
from hartool.blocks import block_rows
from hartool.errors import InputError
from hartool.messages import Tally, listed
from hartool.recording import UNLABELLED, Dataset, Recording
from hartool.system.spool import Spool
from hartool.train.data.selection import translated
from hartool.train.data.timing.spacing import interpolated


def join(sensors: Sequence[Dataset], tally: Tally) -> Dataset:
    """The spans that all sensors cover, at the rate of the fastest. Recordings start on a shared clock."""
    rates = [sensor.timebase.rate for sensor in sensors]
    rate = max(rates)
    lead = rates.index(rate)
    classes = tuple(dict.fromkeys(name for sensor in sensors for name in sensor.classes))
    sources = list(dict.fromkeys(sensor.recordings[0].source for sensor in sensors))
    spans = [_spans(sensor.recordings, own) for sensor, own in zip(sensors, rates, strict=True)]
    recordings = []
    for leading in sensors[lead].recordings:
        covers = [
            [(0, len(leading.labels), leading)]
            if sensor is sensors[lead]
            else _covers(leading, rate, sensor, span)
            for sensor, span in zip(sensors, spans, strict=True)
        ]
        for first, end in pairwise(sorted({row for own in covers for cover in own for row in cover[:2]})):
            members = [next((r for a, b, r in reversed(own) if a <= first < b), None) for own in covers]
            if all(members):
                parts = [(r, s) for r, s in zip(members, sensors, strict=True) if r]
                recordings.append(
                    replace(_side_by_side(leading, first, end, rate, parts, classes), source=sources[0])
                )
    if not recordings:
        raise InputError(
            f"The sensors in {listed(sources)} have no time in common.",
            "Give them timestamps from one clock, or choose one sensor with --channels.",
        )
    tally.note(f"joined {len(sensors)} sensors by time, at {{each}}.", sources[0], each=[f"{rate:g} Hz"])
    seconds = sum(len(recording.samples) for recording in recordings) / rate
    for sensor, own in zip(sensors, rates, strict=True):
        count = sum(len(recording.samples) for recording in sensor.recordings)
        lost = max(0, count - int(np.ceil(seconds * own - 1e-6)))
        tell = tally.warn if lost > count / 10 else tally.note
        tell("left out {} from times that another sensor lacks.", sensor.recordings[0].source, lost, "sample")
    return Dataset(tuple(recordings), tuple(c for sensor in sensors for c in sensor.channels), rate, classes)


def _spans(recordings: Sequence[Recording], rate_hz: float) -> Floats:
    """(recordings, 2): from half a step before the first sample to one step after the last."""
    return np.array(
        [(r.start_s - 0.5 / rate_hz, r.start_s + (len(r.samples) - 0.01) / rate_hz) for r in recordings]
    )


def _covers(
    leading: Recording, rate: float, sensor: Dataset, spans: Floats
) -> list[tuple[int, int, Recording]]:
    """From which row of `leading` to before which each recording of `sensor` lasts."""
    rows, covers = range(len(leading.labels)), list[tuple[int, int, Recording]]()
    near = (spans[:, 0] <= leading.start_s + rows[-1] / rate) & (spans[:, 1] > leading.start_s)
    for at in np.flatnonzero(near).tolist():
        other = sensor.recordings[at]
        if None in (other.subject, leading.subject) or other.subject == leading.subject:
            first, end = (
                bisect_left(rows, t, key=lambda row: leading.start_s + row / rate) for t in spans[at]
            )
            if sum(max(min(end, b) - max(first, a), 0) for a, b, _ in covers) > 1:
                raise InputError(
                    f"The clock of {other.source} starts again, so it cannot be joined with other sensors.",
                    "Put each recording in files of its own.",
                )
            covers.append((first, end, other))
    return covers


def _side_by_side(
    leading: Recording,
    first: int,
    end: int,
    rate: float,
    parts: Sequence[tuple[Recording, Dataset]],
    classes: Sequence[str],
) -> Recording:
    """Some rows of `leading`, with what each sensor's recording has at their times."""
    origins = [recording.samples for recording, _ in parts]
    samples, labels = Spool(*origins), Spool(*origins)
    for start in range(first, end, step := block_rows(leading.samples)):
        stop = min(start + step, end)
        times = leading.start_s + np.arange(start, stop) / rate
        columns, found = [], np.full(len(times), UNLABELLED, np.int32)
        for other, sensor in parts:
            positions = np.clip((times - other.start_s) * sensor.timebase.rate, 0, len(other.samples) - 1)
            columns.append(
                other.samples[start:stop] if other is leading else interpolated(other.samples, positions)
            )
            theirs = translated(other.labels[np.rint(positions).astype(np.intp)], sensor.classes, classes)
            found = np.where(found == UNLABELLED, theirs, found)
        samples.add(np.hstack(columns))
        labels.add(found)
    subject = next(filter(None, (recording.subject for recording, _ in parts)), None)
    start_s = leading.start_s + first / rate
    return replace(leading, samples=samples.array(), labels=labels.array(), subject=subject, start_s=start_s)
