"""One source's beats and episodes, on the clock of that source."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from hartool.arrays import Array, Floats, Ints, Mask
from hartool.graph.stream import Results
from hartool.model import Model
from hartool.monitor.watch import CONDUCTED, STATUSES
from hartool.recording import Recording
from hartool.train.ecg.episodes import UNREADABLE, episodes_of, monitor_of

KINDS = STATUSES[:0:-1]
"""Of episodes, from the most urgent."""
GOOD_QUALITY = 70
"""Below it, one false or lost beat could set the day's extreme rate, or swell its variability."""


@dataclass(frozen=True)
class Episode:
    source: str
    kind: str
    start_s: float
    end_s: float
    beats: int
    heart_rate: float | None
    """The mean between its beats."""

    @property
    def seconds(self) -> float:
        return self.end_s - self.start_s


@dataclass(frozen=True, eq=False)
class Tracing:
    """Each array is (beats,)."""

    pieces: Sequence[Recording]
    rate_hz: float
    time_s: Floats
    label: Array
    """The names of their classes."""
    sinus: Mask
    rr_ms: Ints
    quality: Ints
    episodes: Sequence[Episode]

    @property
    def source(self) -> str:
        return self.pieces[0].source

    @property
    def start_s(self) -> float:
        return self.pieces[0].start_s

    @property
    def end_s(self) -> float:
        return _end_s(self.pieces[-1], self.rate_hz)

    def spans(self, *kinds: str) -> Floats:
        """(episodes, 2), in order."""
        return np.reshape([(e.start_s, e.end_s) for e in self.episodes if e.kind in kinds], (-1, 2))

    def during(self, kind: str) -> Mask:
        starts, ends = self.spans(kind).T
        return np.asarray(np.searchsorted(starts, self.time_s, "right") > np.searchsorted(ends, self.time_s))

    def readable_s(self, start_s: float, end_s: float) -> float:
        return round(end_s - start_s - float(np.diff(np.clip(self._lost, start_s, end_s)).sum()), 3) + 0.0

    @cached_property
    def _lost(self) -> Floats:
        return self.spans(*UNREADABLE)


def tracing_of(model: Model, pieces: Sequence[Recording], answers: Sequence[Results]) -> Tracing:
    """A gap between two `pieces` has no signal, and so counts as a lead that is off."""
    monitor, rate = monitor_of(model.fixed), model.signature.timebase.rate
    time_s = np.concatenate([p.start_s + r.sample / rate for p, r in zip(pieces, answers, strict=True)])
    labels = np.concatenate([results.label for results in answers])
    rr_ms, quality = (np.concatenate([r.outputs[name] for r in answers]) for name in ("rr_ms", "quality"))
    spans = [(_end_s(before, rate), after.start_s, "lead_off") for before, after in pairwise(pieces)]
    for piece, results in zip(pieces, answers, strict=True):
        stretches = episodes_of(results, monitor, len(piece.labels), rate)
        spans += [(piece.start_s + s.start / rate, piece.start_s + s.stop / rate, s.kind) for s in stretches]
    episodes = []
    for start, end, kind in sorted(span for span in spans if span[0] < span[1]):
        within = rr_ms[slice(*np.searchsorted(time_s, [start, end]))] * (kind not in UNREADABLE)
        known = within[1:][within[1:] > 0]
        beats = len(within) * (kind not in (*UNREADABLE, "pause"))
        pace = round(60_000 / float(known.mean()), 1) if len(known) else None
        episodes.append(Episode(pieces[0].source, kind, round(start, 3), round(end, 3), beats, pace))
    sinus = [at for at, name in enumerate(model.classes) if monitor.origins[at] == CONDUCTED and name != "S"]
    names = np.array(model.labels)[labels]
    return Tracing(pieces, rate, time_s, names, np.isin(labels, sinus), rr_ms, quality, episodes)


def _end_s(piece: Recording, rate_hz: float) -> float:
    return piece.start_s + len(piece.labels) / rate_hz
