"""Strips on ECG paper, of the worst episode of each kind. Places are in millimetres, from the left and the top."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from hartool.host.figures.holter import TITLES, duration_text
from hartool.host.report.holter.charts import Place, moment_text
from hartool.train.holter import Holter
from hartool.train.holter.rates import running_rate
from hartool.train.holter.tracing import Episode, Tracing

_SECONDS, _LEAD_IN_S = 10, 3
_MM_A_SECOND, _HEIGHT_MM = 25, 35
_GAINS = (10, 5, 2.5, 1)
"""Millimetres a millivolt: the usual one, unless the trace would leave the paper."""
_LEAST_MM = 3


@dataclass(frozen=True)
class Strip:
    title: str
    remark: str
    source: str
    moment: str
    gain: float
    traces: list[list[Place]]
    beats: list[tuple[float, str]]
    shaded: Place | None
    """Where the episode starts, and how wide it is."""


def strips_of(found: Holter, tracings: Sequence[Tracing]) -> list[Strip]:
    by_source, strips = {tracing.source: tracing for tracing in tracings}, []
    for kind, title in TITLES.items():
        if own := found.of_kind(kind):
            worst, why = _worst(own)
            tracing = by_source[worst.source]
            remark = f"{f'the {why} of {len(own):,}: ' * (len(own) > 1)}{duration_text(worst.seconds)}"
            remark += (
                f", {worst.beats:,} beats at {worst.heart_rate:.0f} per minute" if worst.heart_rate else ""
            )
            strips.append(_strip(tracing, _telling_start(tracing, worst), title, remark, worst))
    return [*strips, *_examples(found, tracings)]


def _worst(episodes: Sequence[Episode]) -> tuple[Episode, str]:
    if episodes[0].kind == "bradycardia":
        return min(episodes, key=lambda episode: episode.heart_rate or np.inf), "slowest"
    if episodes[0].kind == "tachycardia":
        return max(episodes, key=lambda episode: episode.heart_rate or 0), "fastest"
    return max(episodes, key=lambda episode: episode.seconds), "longest"


def _telling_start(tracing: Tracing, episode: Episode) -> float:
    """A short episode is in the middle. Of a long rhythm its middle is shown, and of any other its onset."""
    if episode.seconds < _SECONDS or episode.kind in ("af", "bradycardia", "tachycardia"):
        return max((episode.start_s + episode.end_s - _SECONDS) / 2, tracing.start_s)
    return max(episode.start_s - _LEAD_IN_S, tracing.start_s)


def _examples(found: Holter, tracings: Sequence[Tracing]) -> Iterator[Strip]:
    """The extremes of the rate, and a clean beat of each class."""
    rates = [running_rate(tracing) for tracing in tracings]
    for title, sign in (("Lowest rate", -1), ("Highest rate", 1)):
        merits = [np.nan_to_num(sign * rate, nan=-np.inf) for rate in rates]
        if best := _best(merits):
            tracing, at = tracings[best[0]], best[1]
            remark = f"{rates[best[0]][at]:.0f} per minute over eight intervals"
            yield _around(tracing, float(tracing.time_s[max(at - 4, 0)]), title, remark)
    for name, count in list(found.beats.items())[1:]:
        if best := _best([np.where(t.label == name, t.quality, -np.inf) for t in tracings]):
            tracing = tracings[best[0]]
            yield _around(
                tracing, float(tracing.time_s[best[1]]), f"A beat of class {name}", f"one of {count:,}"
            )


def _best(merits: Sequence[np.ndarray]) -> tuple[int, int] | None:
    """Which tracing, and which of its beats."""
    tops = [merit.max(initial=-np.inf) for merit in merits]
    return (own := int(np.argmax(tops)), int(merits[own].argmax())) if np.isfinite(max(tops)) else None


def _around(tracing: Tracing, time_s: float, title: str, remark: str) -> Strip:
    return _strip(tracing, max(time_s - _SECONDS / 2, tracing.start_s), title, remark)


def _strip(
    tracing: Tracing, start_s: float, title: str, remark: str, episode: Episode | None = None
) -> Strip:
    rate, parts = tracing.rate_hz, []
    for piece in tracing.pieces:
        first, stop = (max(round((t - piece.start_s) * rate), 0) for t in (start_s, start_s + _SECONDS))
        if len(lead := piece.samples[first:stop, 0]):
            parts.append((piece.start_s + (first + np.arange(len(lead))) / rate, lead))
    low, high = np.quantile(np.concatenate([lead for _, lead in parts] or [np.zeros(1)]), [0.001, 0.999])
    gain = next((gain for gain in _GAINS if (high - low) * gain < _HEIGHT_MM - 5), _GAINS[-1])
    if 0.02 < high - low < _LEAST_MM / gain:
        gain *= 4

    def x(seconds: float) -> float:
        return round((seconds - start_s) * _MM_A_SECOND, 1)

    traces = []
    for times, lead in parts:
        heights = np.clip(_HEIGHT_MM / 2 + 2 - (lead - (low + high) / 2) * gain, 0, _HEIGHT_MM).round(1)
        traces.append(list(zip(map(x, times.tolist()), heights.tolist(), strict=True)))
    shown = slice(*np.searchsorted(tracing.time_s, [start_s + 0.05, start_s + _SECONDS - 0.05]))
    beats = list(zip(map(x, tracing.time_s[shown].tolist()), tracing.label[shown].tolist(), strict=True))
    shaded = (x(episode.start_s), round(episode.seconds * _MM_A_SECOND, 1)) if episode else None
    return Strip(title, remark, tracing.source, moment_text(tracing, start_s), gain, traces, beats, shaded)
