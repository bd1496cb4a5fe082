"""What a monitor's classifier learns from: clean recordings, noisy copies, noise alone, gaps, and made-up rhythms."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hartool.arrays import Floats, Ints, Mask
from hartool.errors import InputError
from hartool.messages import muted
from hartool.progress import track
from hartool.recording import UNLABELLED, Dataset, Recording
from hartool.train.data.conform import resample
from hartool.train.data.ecg.wfdb_records import EVERY_LEAD
from hartool.train.data.labels import annotated
from hartool.train.data.read import located, read_data
from hartool.train.ecg.noise import excerpt, in_bursts, scaled, signal_power
from hartool.train.ecg.retiming import lendable, retimed

_COPIES_DB = ((6, 15), (-2, 8))
_ALONE_DB, _ALONE_SHARE, _LEAST_ALONE_S = (-12, 12), 0.08, 60
_LEAST_NOISE_S = 20
_GAPPED_S, _GAP_S, _GAP_DB = 360, (2.5, 45), (18, 40)
_OF_A_COPY, _OF_A_RHYTHM = 0.4, 0.45
_RHYTHMS = (
    *[("S", None), ("S", (10, 30))] * 4,
    *[("V", db) for db in (None, (10, 30), (4, 14), (2, 10))] * 2,
)
"""What each recording is given: the ectopic class, and the decibels of its signal over any noise."""
_RHYTHM_BEATS = 300
_ANNOTATED_WITHIN_S, _LEAST_FLUTTER_S = 6.0, 1.0
_ECTOPIC, _FALSE = 100, 30
"""Of a class's n candidates in a recording, the root of n times this many are kept."""
_COMMONEST = 0.25


class Variant(NamedTuple):
    """A recording of the data set, or an altered copy of it."""

    origin: int
    recording: Recording
    share: float
    """Of its beats, so many are worth keeping."""
    lender: int = -1
    """As in `Examples`."""


def read_noise(sources: Sequence[str], rate_hz: float) -> list[Floats]:
    """The first half of each channel, so that the second can test. Records with beats are passed over."""
    noises = []
    for source in sources:
        headers = sorted(path.glob("**/*.hea")) if (path := located(source)).is_dir() else []
        for each in [str(header) for header in headers if not header.with_suffix(".atr").exists()] or [
            source
        ]:
            with muted():
                data = resample(read_data(each, needed=EVERY_LEAD), rate_hz)
            halves = (r.samples[: len(r.samples) // 2] for r in data.recordings if not len(annotated(r)))
            noises += [
                lead
                for half in halves
                for lead in half.T
                if len(lead) > _LEAST_NOISE_S * rate_hz and np.ptp(lead)
            ]
    if sources and not noises:
        raise InputError(
            f"--noise has no recording of {2 * _LEAST_NOISE_S} s or more without labelled beats.",
            "Give recordings of noise alone, such as nstdb's.",
        )
    return noises


def variants(dataset: Dataset, noises: Sequence[Floats], rng: np.random.Generator) -> Iterator[Variant]:
    rate, label = dataset.timebase.rate, {name: at for at, name in enumerate(dataset.classes)}
    pieces = [lendable(each, label["V"], rate) if "V" in label else [] for each in dataset.recordings]
    lenders = [at for at, own in enumerate(pieces) if own]
    rhythms = [each for each in _RHYTHMS if {"N", each[0]} <= label.keys() and (each[0] == "S" or lenders)]
    for index, recording in enumerate(track(dataset.recordings, "Computing features")):
        if not len(annotated(recording)):
            continue
        yield Variant(index, recording, 1.0)
        yield from (Variant(index, copy, _OF_A_COPY) for copy in noisy_copies(recording, noises, rate, rng))
        yield Variant(index, _with_gaps(recording, noises, rate, rng), _OF_A_COPY)
        for name, snrs_db in rhythms:
            lender = int(rng.choice(lenders)) if name == "V" else index
            lent = pieces[lender] if name == "V" else []
            if copy := retimed(recording, (label["N"], label[name]), lent, _RHYTHM_BEATS, rate, rng):
                copy = _with_noise(copy, noises, snrs_db, rate, rng) if snrs_db else copy
                yield Variant(index, copy, _OF_A_RHYTHM, lender)


def _with_noise(
    recording: Recording,
    noises: Sequence[Floats],
    snrs_db: tuple[int, int],
    rate_hz: float,
    rng: np.random.Generator,
) -> Recording:
    lead, others = recording.samples[:, 0], recording.samples[:, 1:]
    noise = in_bursts(
        noises, len(lead), signal_power(lead, annotated(recording), rate_hz), snrs_db, rate_hz, rng
    )
    return replace(recording, samples=np.column_stack([lead + noise, others]))


def _with_gaps(
    recording: Recording, noises: Sequence[Floats], rate_hz: float, rng: np.random.Generator
) -> Recording:
    """Its start, where at times the lead is off or the heart stands still, so that only faint noise is left."""
    count = min(round(_GAPPED_S * rate_hz), len(recording.labels))
    samples, labels = recording.samples[:count].copy(), recording.labels[:count].copy()
    power, gaps, stop = signal_power(recording.samples[:, 0], annotated(recording), rate_hz), [], 0
    while (start := stop + round(rng.uniform(5, 45) * rate_hz)) < count - 2 * rate_hz:
        stop = min(start + round(np.exp(rng.uniform(*np.log(_GAP_S))) * rate_hz), count)
        noise = (
            excerpt(noises, stop - start, rate_hz, rng)
            if rng.random() < 0.5
            else rng.normal(0, 1, stop - start)
        )
        faint = scaled(noise - noise[0], power, rng.uniform(*_GAP_DB), rate_hz) * (rng.random() < 0.7)
        samples[start:stop, 0], labels[start:stop] = samples[start, 0] + faint, UNLABELLED
        gaps.append((recording.start_s + start / rate_hz, recording.start_s + stop / rate_hz))
    return replace(recording, samples=samples, labels=labels, unscored_s=(*recording.unscored_s, *gaps))


def noisy_copies(
    recording: Recording, noises: Sequence[Floats], rate_hz: float, rng: np.random.Generator
) -> Iterator[Recording]:
    """Copies with noise in the lead, which is the first channel. The last is of noise alone, and has no labels."""
    if len(beats := annotated(recording)) < 2:
        return
    samples = recording.samples
    power = signal_power(samples[:, 0], beats, rate_hz)
    yield from (_with_noise(recording, noises, ratios, rate_hz, rng) for ratios in _COPIES_DB)
    count = min(max(round(_ALONE_SHARE * len(samples)), round(_LEAST_ALONE_S * rate_hz)), len(samples))
    hiss = rng.normal(np.median(samples[:, 0]), 0.01 * np.sqrt(power), count)
    alone = hiss + in_bursts(noises, count, power, _ALONE_DB, rate_hz, rng)
    yield replace(
        recording, samples=np.column_stack([alone, samples[:count, 1:]]), labels=np.full(count, UNLABELLED)
    )


def surely_false(recording: Recording, samples: Ints, rate_hz: float) -> Mask:
    """Where a candidate that pairs with no label is no beat: between labelled ones, in flutter, or in noise alone."""
    if not len(beats := annotated(recording)):
        return np.ones(len(samples), bool)
    following = np.clip(np.searchsorted(beats, samples), 1, len(beats) - 1)
    false = (
        (beats[0] < samples)
        & (samples < beats[-1])
        & (np.diff(beats, prepend=0)[following] < _ANNOTATED_WITHIN_S * rate_hz)
    )
    times = recording.start_s + samples / rate_hz
    for start, end in recording.unscored_s:
        false[slice(*np.searchsorted(times, [start, end]))] = end - start > _LEAST_FLUTTER_S
    return np.asarray(false)


def sampled(labels: Ints, false: int, share: float, rng: np.random.Generator) -> Mask:
    """So that no one patient's ectopic beats stand for their class."""
    counts = np.bincount(labels - UNLABELLED, minlength=false + 2)[1:]
    chances = np.sqrt(np.where(np.arange(false + 1) == false, _FALSE, _ECTOPIC) / np.maximum(counts, 1))
    commonest = int(counts[:false].argmax())
    chances[commonest] = max(chances[commonest], _COMMONEST)
    chances = np.minimum(chances, 1) * np.where(np.arange(false + 1) == false, 1, share)
    return np.asarray((labels != UNLABELLED) & (rng.random(len(labels)) < chances[labels]))
