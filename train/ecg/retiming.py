"""Made-up rhythms from real beats. Few patients have many ectopic beats, so each is given some."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from scipy.ndimage import gaussian_filter1d

from hartool.arrays import Floats, Ints, Mask
from hartool.recording import UNLABELLED, Recording
from hartool.train.data.labels import annotated

_P_S = (0.26, 0.07)
"""A P wave lies between these times before its beat."""
_T_S = 0.5
_LEAST_S, _MOST_S = 0.3, 3.0
_STEADY, _LEAST_BEATS = 0.15, 40
_FIBRILLATING, _CHANGING = 0.25, 0.5
_LENT = 24
_STRETCH, _GAIN, _SKEW = 0.1, 0.2, 0.3


def lendable(recording: Recording, label: int, rate_hz: float) -> list[Floats]:
    """Some of its beats of that class that stand clear of their neighbours, each 1 from peak to peak."""
    marks, ahead, behind = annotated(recording), round(_P_S[0] * rate_hz), round(_T_S * rate_hz)
    gaps = np.diff(marks)
    clear = marks[1:-1][
        (recording.labels[marks[1:-1]] == label) & (gaps[:-1] > ahead) & (gaps[1:] > 1.3 * behind)
    ]
    rising = np.clip(
        np.arange(ahead + behind) / (0.3 * ahead) - 1.2, 0, 1
    )  # the T wave before it stays behind
    pieces = [recording.samples[at - ahead : at + behind, 0] for at in clear[:: len(clear) // _LENT + 1]]
    pieces = [_level(rising * (piece - piece[round(0.6 * ahead)])) for piece in pieces]
    return [piece / np.ptp(piece) for piece in pieces if np.ptp(piece)]


def retimed(
    recording: Recording,
    labels: tuple[int, int],
    lent: Sequence[Floats],
    beats: int,
    rate_hz: float,
    rng: np.random.Generator,
) -> Recording | None:
    """Up to so many of its steady beats of the first of `labels`, at another pace, with some of the second among them.

    Those are ventricular ones that were `lent`, or without any, its own with another P wave.
    """
    marks, lead = annotated(recording), recording.samples[:, 0].astype(np.float64)
    usable = _steady(recording.labels[marks] == labels[0], marks, rate_hz)
    if len(usable) < _LEAST_BEATS:
        return None
    usable = usable[(start := rng.integers(max(len(usable) - beats, 0) + 1)) : start + beats]
    own = (marks[usable] - marks[usable - 1]) / rate_hz
    fibrillates = rng.random() < _FIBRILLATING
    intervals, is_ectopic = (_fibrillation if fibrillates else _rhythm)(own, bool(lent), rng)
    places = np.rint((1 + np.cumsum(np.clip(intervals, _LEAST_S, _MOST_S))) * rate_hz).astype(np.int64)
    signal, ahead = np.zeros(places[-1] + round(_MOST_S * rate_hz)), round(_P_S[0] * rate_hz)
    pieces = [_level(lead[marks[at] - ahead : marks[at + 1] - ahead + 1]) for at in usable.tolist()]
    size = float(np.median([np.ptp(piece) for piece in pieces]))
    if (
        rng.random() < _CHANGING
    ):  # a turn of the body changes a stretch of beats, and an early one may be conducted otherwise
        changed = np.cumsum(rng.random(len(pieces)) < 0.02) % 2 if lent or rng.random() < 0.5 else is_ectopic
        pieces = [
            pair[int(own)] for *pair, own in zip(pieces, _reshaped(pieces, ahead, rng), changed, strict=True)
        ]
    lateness, height = round(rng.uniform(-0.02, 0.04) * rate_hz), 0 if fibrillates else rng.uniform(-1, 1)
    forms = [_form(lent, ahead, size, rng) for _ in range(rng.integers(1, 4) if lent else 0)]
    for piece, place, ectopic in zip(pieces, (places - ahead).tolist(), is_ectopic.tolist(), strict=True):
        shown = rng.choice(forms[int(rng.integers(len(forms)))]) if ectopic and lent else piece
        signal[place:][: len(shown)] += shown
        if shown is piece and (ectopic or fibrillates):
            p_wave = _level(piece[: ahead - round(_P_S[1] * rate_hz)])
            signal[place:][: len(p_wave)] -= p_wave
            signal[place + lateness :][: len(p_wave)] += height * p_wave
    if fibrillates:
        pace = rng.uniform(4, 8) * np.exp(rng.normal(0, 0.6, len(signal)) - 0.18)
        signal += rng.uniform(0, 0.06) * size * np.sin(2 * np.pi * np.cumsum(pace) / rate_hz)
    # Without this, the time that is added between two beats would be flatter than any real one.
    signal += rng.normal(np.median(lead), np.median(np.abs(np.diff(lead, 2))) / 2, len(signal))
    marked = np.full(len(signal), UNLABELLED, recording.labels.dtype)
    marked[places] = np.where(is_ectopic, labels[1], labels[0])
    others = np.repeat(recording.samples[:1, 1:], len(signal), axis=0)
    return replace(recording, samples=np.column_stack([signal, others]), labels=marked, unscored_s=())


def _form(lent: Sequence[Floats], ahead: int, size: float, rng: np.random.Generator) -> Floats:
    """(beats, samples): those beats as another focus or lead might show them."""
    beats = np.array(_reshaped(lent, ahead, rng))
    return np.asarray(
        beats * size * np.exp(rng.normal(0.2, 0.45)) * rng.choice([-1, 1]) / np.ptp(beats, axis=1).mean()
    )


def _reshaped(beats: Sequence[Floats], ahead: int, rng: np.random.Generator) -> list[Floats]:
    """All alike a little wider or narrower, larger or smaller, and skewed."""
    stretch, gain, turn, made = *np.exp(rng.normal(0, [_STRETCH, _GAIN])), rng.normal(0, _SKEW), []
    for beat in beats:
        steps = np.arange(len(beat))
        wider = _level(np.interp(ahead + (steps - ahead) / stretch, steps, beat))
        slope = np.gradient(gaussian_filter1d(wider, ahead / 30))
        made.append(
            gain * (np.cos(turn) * wider + np.sin(turn) * slope * np.ptp(wider) / (np.ptp(slope) or 1))
        )
    return made


def _steady(is_normal: Mask, marks: Ints, rate_hz: float) -> Ints:
    """The normal beats between two more, where the pace has been even for a while."""
    if len(marks) < _LEAST_BEATS:
        return marks[:0]
    intervals = np.diff(marks) / rate_hz
    even = (np.abs(np.diff(np.log(intervals))) < _STEADY) & (np.abs(intervals[1:] - 1.1) < 0.65)
    fit = is_normal[:-2] & is_normal[1:-1] & is_normal[2:] & even & (marks[1:-1] > _P_S[0] * rate_hz + 1)
    return 1 + np.flatnonzero(fit & (np.convolve(even, np.ones(15) / 15, "same") > 0.7))


def _level(piece: Floats) -> Floats:
    return piece - np.linspace(piece[0], piece[-1], len(piece))


def _rhythm(own: Floats, ventricular: bool, rng: np.random.Generator) -> tuple[Floats, Mask]:
    """The seconds before each beat, and whether it is ectopic. The sinus node may be slow, and sway with the breath."""
    count = len(own)
    breath = np.sin(np.cumsum(rng.normal(rng.uniform(0.6, 1.8), 0.3, count)))
    sway = np.tanh(rng.uniform(0.5, 4) * (breath - rng.uniform(0, 0.6))) * rng.uniform(0, 0.25) * rng.random()
    sinus = own * np.exp(rng.uniform(-0.1, 0.8) * rng.random() + sway)
    is_early = np.fromiter(_pattern(ventricular, rng), bool, count) & (ventricular or np.ptp(sway) < 0.2)
    coupling = min(np.median(sinus) * rng.uniform(0.5, 0.95 if ventricular else 0.85), rng.uniform(0.6, 1.0))
    soon = np.minimum(
        coupling * np.exp(rng.normal(0, rng.uniform(0.01, 0.1), count)),
        (0.95 if ventricular else 0.87) * sinus,
    )
    # An atrial beat resets the sinus node. After a ventricular one it goes on in step.
    resets = sinus * np.abs(rng.normal(rng.uniform(0, 0.25), 0.08, count))
    longer = np.roll(sinus - soon, 1) if ventricular else resets
    return np.where(is_early, soon, sinus + np.roll(is_early, 1) * longer), is_early


def _fibrillation(own: Floats, ventricular: bool, rng: np.random.Generator) -> tuple[Floats, Mask]:
    """Intervals without order, in which only a ventricular beat is ectopic."""
    least, spread = rng.uniform(0.3, 0.7), rng.uniform(0.25, 0.6)
    intervals = least * (1 + rng.gamma(rng.uniform(1.5, 4), spread / 2, len(own)))
    is_early = np.fromiter(_pattern(True, rng), bool, len(own)) & ventricular
    return np.where(
        is_early, rng.uniform(0.4, 0.6) + 0.03 * rng.standard_normal(len(own)), intervals
    ), is_early


def _pattern(ventricular: bool, rng: np.random.Generator) -> Iterator[bool]:
    """Single early beats, bigeminy, couplets or runs, seldom or most of the time."""
    between = np.exp(rng.uniform(0, np.log(30)))
    together = np.exp(rng.uniform(0, np.log(10)) * (rng.random() < 0.5))
    while True:
        yield from [False] * rng.geometric(1 / (between * (together if ventricular else 1)))
        yield from [True] * rng.geometric(1 / together)
