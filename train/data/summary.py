"""What was understood of some data."""

from dataclasses import dataclass

from hartool.recording import Dataset
from hartool.train.data.checks.drift import ranges_of
from hartool.train.data.checks.faults import report_faults
from hartool.train.data.selection import class_counts, subjects_of


@dataclass(frozen=True)
class Summary:
    """The fields are the keys of `hartool inspect --json`. Each list of numbers has one for each channel."""

    recordings: int
    samples: int
    rate_hz: float | None
    """None for a feature table."""
    channels: list[str]
    units: list[str]
    means: list[float]
    deviations: list[float]
    minima: list[float]
    maxima: list[float]
    classes: dict[str, int]
    """The number of samples of each."""
    unlabelled: int
    subjects: list[str]
    test_subjects: list[str]


def summarise(dataset: Dataset) -> Summary:
    report_faults(dataset)
    ranges, classes, subjects = ranges_of(dataset), class_counts(dataset), subjects_of(dataset)
    samples = sum(len(recording.samples) for recording in dataset.recordings)
    return Summary(
        recordings=len(dataset.recordings),
        samples=samples,
        rate_hz=dataset.rate_hz,
        channels=[channel.name for channel in dataset.channels],
        units=[channel.unit for channel in dataset.channels],
        means=ranges.mean.tolist(),
        deviations=ranges.deviation.tolist(),
        minima=ranges.low.tolist(),
        maxima=ranges.high.tolist(),
        classes=classes,
        unlabelled=samples - sum(classes.values()),
        subjects=subjects,
        test_subjects=[subject for subject in dataset.test_subjects if subject in subjects],
    )
