"""Changing the rate of evenly spaced samples."""

from dataclasses import replace
from fractions import Fraction

import numpy as np

from hartool import limits
from hartool.arrays import Floats, Ints
from hartool.blocks import loaded, patched
from hartool.errors import InputError
from hartool.graph.decimation import means
from hartool.recording import UNLABELLED, Dataset, Recording
from hartool.system.spool import computed
from hartool.train.data.labels import lone_labels

MAX_UPSAMPLING = 50
_FILTER_REACH = 10
"""The periods of the slower rate that SciPy's filter spans to each side."""
_MEAN_ROWS, _BLOCK_ROWS = 1 << 20, 1 << 17


def check_upsampling(source_hz: float, target_hz: float, what: str = "The data") -> None:
    if target_hz > MAX_UPSAMPLING * source_hz:
        raise InputError(
            f"{what} is at {source_hz:g} Hz, too slow to stand for {target_hz:g} Hz.",
            "Check --rate and --time-format, or record at a higher rate.",
        )


def resampled(samples: Floats, source_hz: float, target_hz: float) -> Floats:
    """(samples, channels) at another rate, from the same first instant, and without aliases."""
    from scipy.signal import resample_poly

    count = int((len(samples) - 1) * target_hz / source_hz + 1e-6) + 1
    if count == 1:
        return samples[:1]
    exact = Fraction(target_hz / source_hz)
    ratio = exact.limit_denominator(max(1000, int(2 / exact)))
    up, down, stretch = ratio.numerator, ratio.denominator, float(ratio / exact)
    filtered = -(-len(samples) * up // down)
    on_grid = abs(stretch - 1) * count < 0.01 and filtered >= count
    # The filter's phases differ slightly in gain, which would turn gravity into a ripple.
    mean = loaded(samples[:_MEAN_ROWS]).mean(axis=0)
    margin = -(-_FILTER_REACH * max(up, down) // (up * down)) + 1

    def read(start: int, stop: int) -> Floats:
        """It filters whole periods of `down` samples, so that blocks join as if there were one."""
        wanted = np.arange(start, stop) * (1 if on_grid else stretch)
        first, end = max(int(wanted[0]) // up - margin, 0), int(wanted[-1] + 1) // up + 1 + margin
        given = loaded(samples[first * down : end * down])
        result: Floats = mean + resample_poly(given - mean, up, down, padtype="edge", window=("kaiser", 8.0))
        if on_grid:
            return result[start - first * up : stop - first * up]
        places = first * up + np.arange(len(result))
        return np.column_stack([np.interp(wanted, places, column) for column in result.T])

    return computed(count, read, samples, rows=max(int(_BLOCK_ROWS * min(float(exact), 1)), 16))


def _resampled_labels(labels: Ints, count: int, step: float) -> Ints:
    """The label of the nearest sample. A label on one sample alone marks an event, and stays on one."""
    events = lone_labels(labels)
    events = events[(events > 0) & (events < len(labels) - 1)]
    spans = patched(labels, events, UNLABELLED)

    def read(start: int, stop: int) -> Ints:
        nearest = np.minimum(np.rint(np.arange(start, stop) * step).astype(np.intp), len(labels) - 1)
        return np.asarray(loaded(spans[nearest[0] : nearest[-1] + 1])[nearest - nearest[0]])

    places = np.minimum(np.rint(events / step).astype(np.intp), count - 1)
    return patched(
        computed(count, read, labels, rows=max(int(_BLOCK_ROWS / max(step, 1)), 16)), places, labels[events]
    )


def resample_recording(recording: Recording, source_hz: float, target_hz: float) -> Recording:
    if source_hz == target_hz:
        return recording
    check_upsampling(source_hz, target_hz, recording.source)
    samples = resampled(recording.samples, source_hz, target_hz)
    labels = _resampled_labels(recording.labels, len(samples), source_hz / target_hz)
    return replace(recording, samples=samples, labels=labels)


def resample(dataset: Dataset, rate_hz: float) -> Dataset:
    """`dataset` at another rate, through an anti-aliasing filter."""
    if dataset.is_table:
        raise InputError("A feature table has no rate to change.", "Give recordings of samples.")
    check_rate(rate_hz)
    recordings = tuple(resample_recording(r, dataset.timebase.rate, rate_hz) for r in dataset.recordings)
    return replace(dataset, recordings=recordings, rate_hz=float(rate_hz))


def decimated(dataset: Dataset, decimation: int) -> Dataset:
    """As a device that takes the mean of each so many samples sees it. Of fewer, a recording keeps its first."""

    def slower(recording: Recording) -> Recording:
        samples, count = recording.samples, len(recording.samples) // decimation

        def read(start: int, stop: int) -> Floats:
            return means(loaded(samples[start * decimation : stop * decimation]), decimation)

        own = computed(count, read, samples, rows=_BLOCK_ROWS // decimation) if count else samples[:1]
        return replace(
            recording, samples=own, labels=_resampled_labels(recording.labels, len(own), decimation)
        )

    if decimation == 1:
        return dataset
    return replace(
        dataset, recordings=tuple(map(slower, dataset.recordings)), rate_hz=dataset.timebase.rate / decimation
    )


def check_rate(rate_hz: float, what: str = "The rate") -> None:
    if not limits.MIN_RATE_HZ <= rate_hz <= limits.MAX_RATE_HZ:
        raise InputError(
            f"{what} is {rate_hz:g} Hz, outside the limits of "
            f"{limits.MIN_RATE_HZ} to {limits.MAX_RATE_HZ:,} Hz.",
            "Give --rate in samples a second, and check the unit of any timestamps (--time-format).",
        )
