"""Joining the recordings of several sensors by time."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hartool.arrays import Floats, Ints
from hartool.errors import InputError
from hartool.messages import Tally, listed
from hartool.recording import UNLABELLED, Dataset, Recording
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
    for number, leading in enumerate(sensors[lead].recordings):
        times = leading.start_s + np.arange(len(leading.samples)) / rate
        owners = np.array([_owners(times, leading, s, span) for s, span in zip(sensors, spans, strict=True)])
        owners[lead] = number
        for rows in np.split(np.arange(len(times)), np.flatnonzero(np.diff(owners).any(axis=0)) + 1):
            if (owners[:, rows[0]] < 0).any():
                continue
            columns, labels = [], np.full(len(rows), UNLABELLED, np.int32)
            for sensor, own, at in zip(sensors, rates, owners[:, rows[0]], strict=True):
                other = sensor.recordings[at]
                positions = np.clip((times[rows] - other.start_s) * own, 0, len(other.samples) - 1)
                columns.append(
                    other.samples[rows] if other is leading else interpolated(other.samples, positions)
                )
                theirs = translated(other.labels[np.rint(positions).astype(np.intp)], sensor.classes, classes)
                labels = np.where(labels == UNLABELLED, theirs, labels)
            subject = next(
                filter(
                    None,
                    (s.recordings[at].subject for s, at in zip(sensors, owners[:, rows[0]], strict=True)),
                ),
                None,
            )
            recordings.append(
                replace(
                    leading,
                    source=sources[0],
                    samples=np.hstack(columns),
                    labels=labels,
                    subject=subject,
                    start_s=float(times[rows[0]]),
                )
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


def _owners(times: Floats, leading: Recording, sensor: Dataset, spans: Floats) -> Ints:
    """For each of `times`, the one recording of `sensor` that covers it, or -1."""
    owners = np.full(len(times), -1)
    for at in np.flatnonzero((spans[:, 0] <= times[-1]) & (spans[:, 1] > times[0])).tolist():
        other = sensor.recordings[at]
        if None in (other.subject, leading.subject) or other.subject == leading.subject:
            first, end = np.searchsorted(times, spans[at])
            if (owners[first:end] >= 0).sum() > 1:
                raise InputError(
                    f"The clock of {other.source} starts again, so it cannot be joined with other sensors.",
                    "Put each recording in files of its own.",
                )
            owners[first:end] = at
    return owners
