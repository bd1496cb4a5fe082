"""Changing the rate of evenly spaced samples."""

from dataclasses import replace
from fractions import Fraction

import numpy as np

from hartool import limits
from hartool.arrays import Floats, Ints
from hartool.errors import InputError
from hartool.recording import Dataset, Recording

MAX_UPSAMPLING = 50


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
    # The filter's phases differ slightly in gain, which would turn gravity into a ripple.
    mean = samples.mean(axis=0)
    result: Floats = mean + resample_poly(
        samples - mean, ratio.numerator, ratio.denominator, padtype="edge", window=("kaiser", 8.0)
    )
    if abs(float(ratio / exact) - 1) * count < 0.01 and len(result) >= count:
        return result[:count]
    wanted = np.arange(count) * float(ratio / exact)
    return np.column_stack([np.interp(wanted, np.arange(len(result)), column) for column in result.T])


def _resampled_labels(labels: Ints, count: int, step: float) -> Ints:
    """The label of the nearest sample. A label on one sample alone marks an event, and stays on one."""
    before, after = np.append(labels[:1], labels[:-1]), np.append(labels[1:], labels[-1:])
    events = np.flatnonzero((labels >= 0) & (before < 0) & (after < 0))
    spans = labels.copy()
    spans[events] = before[events]
    result: Ints = spans[np.minimum(np.rint(np.arange(count) * step).astype(np.intp), len(labels) - 1)]
    result[np.minimum(np.rint(events / step).astype(np.intp), count - 1)] = labels[events]
    return result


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


def check_rate(rate_hz: float, what: str = "The rate") -> None:
    if not limits.MIN_RATE_HZ <= rate_hz <= limits.MAX_RATE_HZ:
        raise InputError(
            f"{what} is {rate_hz:g} Hz, outside the limits of "
            f"{limits.MIN_RATE_HZ} to {limits.MAX_RATE_HZ:,} Hz.",
            "Give --rate in samples a second, and check the unit of any timestamps (--time-format).",
        )
