"""Making one data set of several."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from hartool.errors import InputError
from hartool.messages import Tally
from hartool.recording import Channel, Dataset, Recording
from hartool.train.data.channels.matching import locate, match, rearranged
from hartool.train.data.channels.sensors import sensors
from hartool.train.data.checks.drift import explained, ranges_of, size_ratio
from hartool.train.data.names import in_order
from hartool.train.data.selection import translated
from hartool.train.data.timing.resampling import resample_recording


def _source(dataset: Dataset) -> str:
    return dataset.recordings[0].source


def _usual_channels(datasets: Sequence[Dataset]) -> tuple[tuple[Channel, ...], str]:
    """The channels that most files have, each with the first unit stated for it, and one such file."""
    usual = Counter(dataset.channels for dataset in datasets).most_common(1)[0][0]
    channels = list(usual)
    for others in dict.fromkeys(dataset.channels for dataset in datasets):
        for at, other in enumerate(locate(usual, others)):
            if other is not None and not channels[at].unit:
                channels[at] = replace(channels[at], unit=others[other].unit)
    return tuple(channels), next(_source(dataset) for dataset in datasets if dataset.channels == usual)


def _usual_rate(datasets: Sequence[Dataset]) -> float | None:
    samples: Counter[float | None] = Counter()
    for dataset in datasets:
        samples[dataset.rate_hz] += sum(len(recording.samples) for recording in dataset.recordings)
    if None in samples and len(samples) > 1:
        table = next(_source(dataset) for dataset in datasets if dataset.is_table)
        raise InputError(
            f"{table} is a feature table, but other files hold samples.", "Name files of one kind."
        )
    return samples.most_common(1)[0][0]


def combine(datasets: Sequence[Dataset], tally: Tally, rate_hz: float | None = None) -> Dataset:
    """All the recordings, with the channels, units and rate that most of them have."""
    rate_hz = rate_hz or _usual_rate(datasets)
    channels, owner = _usual_channels(datasets)
    lists = list(dict.fromkeys(dataset.classes for dataset in datasets if dataset.classes))
    classes = lists[0] if len(lists) == 1 else tuple(in_order({name for names in lists for name in names}))
    parts = []
    for dataset in datasets:
        columns, factors = match(channels, dataset.channels, _source(dataset), owner, tally)
        extra = [c.name for at, c in enumerate(dataset.channels) if at not in columns]
        tally.warn(f"left out {{each}}, which {owner} lacks.", _source(dataset), len(extra), each=extra)
        recordings: list[Recording] = []
        for recording in dataset.recordings:
            samples = rearranged(recording.samples, columns, factors)
            recording = replace(
                recording, samples=samples, labels=translated(recording.labels, dataset.classes, classes)
            )
            if rate_hz and dataset.rate_hz and dataset.rate_hz != rate_hz:
                recording = resample_recording(recording, dataset.rate_hz, rate_hz)
                tally.note(f"resampled to {rate_hz:g} Hz, the rate of most of the data.", recording.source)
            recordings.append(recording)
        parts.append(Dataset(tuple(recordings), channels, rate_hz, classes))
    if rate_hz and len(parts) > 1:
        _check_sizes(parts, tally)
    test_subjects = tuple(dict.fromkeys(s for dataset in datasets for s in dataset.test_subjects))
    return Dataset(
        tuple(r for part in parts for r in part.recordings), channels, rate_hz, classes, test_subjects
    )


def _check_sizes(parts: Sequence[Dataset], tally: Tally) -> None:
    """Files that state no unit may still differ in it. Gravity shows that, where it dominates a recording."""
    for sensor in sensors(parts[0].channels):
        if sensor.kind != "accelerometer":
            continue
        at = list(sensor.indices)
        still = [
            (float(sum(s.mean[at] ** 2)), s, part)
            for part in parts
            if sum((s := ranges_of(part)).mean[at] ** 2) > sum(s.deviation[at] ** 2) / 4
        ]
        still.sort(key=lambda entry: entry[0])
        for _, signature, part in still:
            _, usual, usual_part = still[(len(still) - 1) // 2]
            if ratio := size_ratio(sensor, signature, usual):
                size = explained(sensor, float(f"{ratio:.1g}"), "")
                text = f"acceleration is {{each}} of that in {_source(usual_part)}."
                tally.warn(
                    f"{text} If the units differ, state them in the headers, as in 'x (g)'.",
                    _source(part),
                    each=[size],
                )
