"""How a candidate differs from the wearer's rhythm, from its neighbours, and from the kinds of beat seen so far.

A wave is 32 slopes on a grid of 114 Hz: 16 of the QRS complex, 8 of the P wave and 8 of the T wave. Every feature is a
logarithm of a ratio, so none depends on gain or polarity. `hartool_shapes.h` matches this bit for bit.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from hartool.arrays import Array, Ints
from hartool.ecg.arithmetic import OCTAVE, Arithmetic
from hartool.monitor.candidates import SIXTEENTHS, QrsTiming
from hartool.monitor.irregularity import Irregularity, Mean

GRID_HZ = 114
BEHIND = 28
"""Steps of the grid that a wave reaches before its position."""
WIDTH = 64
_KINDS = 4
_ONE_BEAT = 4096
_QRS, _P, _T = slice(0, 16), slice(16, 24), slice(24, 32)


@dataclass(frozen=True, eq=False)
class Candidates:
    """Each array is (candidates,). Positions and intervals count sixteenths, and an interval of 0 is not known."""

    position: Ints
    before: Ints
    after: Ints
    height: Array
    noise: Array
    noise_after: Array


@dataclass(frozen=True, eq=False)
class _Complexes:
    slopes: Array
    """(candidates, 3, 16): where it was placed, and a step to either side."""
    size: Array
    width: Array
    bend: Array


class Shapes:
    """The features, which remember the candidates so far. `nothing` is added to each size before its logarithm."""

    def __init__(self, rate_hz: float, nothing: Any, arithmetic: Arithmetic) -> None:
        self._timing, self._stride = QrsTiming.at(rate_hz), stride_of(rate_hz)
        self._nothing, self._arithmetic, self._second = nothing, arithmetic, round(SIXTEENTHS * rate_hz)
        self._irregularity, self._means = Irregularity(arithmetic), dict[str, Mean]()
        self._previous: tuple[Array, Array, Array] | None = None
        self._seen = self._since_usual = 0
        self._slowest: Any = None
        self._usual_gap: Any = 0
        self._waves: Array = np.empty(0)
        self._sizes: list[Any] = []
        self._weights, self._standings = [0] * _KINDS, [0] * _KINDS
        self._traits: list[list[Any]] = [[0] * 4 for _ in range(_KINDS)]

    def describe(self, signal: Array, found: Candidates) -> Array:
        """(candidates, WIDTH), of one or more. Positions count from the start of `signal`."""
        log, shift = self._arithmetic.log, self._arithmetic.shift
        own, following = (
            self._complexes(signal, found.position),
            self._complexes(signal, found.position + found.after),
        )
        p_wave, t_wave = (
            self._read(signal, found.position, -BEHIND, 2, 10),
            self._read(signal, found.position, 8, 4, 9),
        )
        around = np.hstack([p_wave[:, 2:] - p_wave[:, :-2], np.diff(t_wave, axis=1)])
        known = np.where(found.before > 0, found.before, np.where(found.after > 0, found.after, self._wait))
        rhythm, (before, after, median, recent) = self._rhythm(known, found.after)
        traits = np.column_stack([before - median, after - before, own.width, own.bend])
        usual, nearest, facts = self._sort(own, around, traits, before - recent > -OCTAVE // 8, known)
        near_apart, near_total, usual_apart, usual_total, usual_width, usual_bend, gap, *kind = facts.T

        size, usual_size = log(own.size), log(usual_total - own.size)
        to_nearest, to_usual = (
            self._distance(near_apart, near_total),
            self._distance(usual_apart, usual_total),
        )
        sizes = [self._size(each) for each in (around[:, :8], around[:, 8:], usual[:, _P], usual[:, _T])]
        to_p = self._distance(np.abs(around[:, :8] - usual[:, _P]).sum(axis=1), sizes[0] + sizes[2])
        to_t = self._distance(np.abs(around[:, 8:] - usual[:, _T]).sum(axis=1), sizes[1] + sizes[3])
        unrest = self._distance(np.abs(around - nearest[:, 16:]).sum(axis=1), near_total)
        p_size, t_size, usual_p, usual_t = map(log, sizes)
        shape = [
            *(
                to_nearest,
                to_usual,
                size - usual_size,
                own.width,
                own.bend,
                own.width - usual_width,
                own.bend - usual_bend,
            ),
            *(to_p, to_t, p_size - size, t_size - size, p_size - usual_p, t_size - usual_t, unrest),
            *(self._mean("fit", 2, to_nearest), self._mean("slow fit", 5, to_nearest)),
            *(self._mean("p", 4, to_p), self._mean("unrest", 3, unrest), self._mean("usual", 4, to_usual)),
            *(
                log(noise + shift(found.height, 6) + shift(self._nothing, 4)) - log(found.height)
                for noise in (found.noise, found.noise_after)
            ),
        ]

        newest = own.slopes[:, 1], own.width, to_usual
        earlier = [
            np.concatenate([old, new])
            for old, new in zip(self._previous or [each[:1] for each in newest], newest, strict=True)
        ]
        self._previous = earlier[0][-1:], earlier[1][-1:], earlier[2][-1:]
        slopes, width, distance = (each[:-1] for each in earlier)
        neighbours = [
            *(self._matched(own, slopes), size - log(self._size(slopes)), own.width - width, distance),
            *(
                self._matched(following, own.slopes[:, 1]),
                size - log(following.size),
                own.width - following.width,
            ),
            self._matched(following, usual[:, _QRS]),
        ]

        since = log(gap) - log(np.array(self._second))
        weight, usual_weight = (log(each) - 12 * OCTAVE for each in kind[-2:])
        seen = np.minimum(self._seen + 1 + np.arange(len(size)), 256)
        self._seen = int(seen[-1])
        history = [
            *(since - median, since - self._usual_gaps(since, 3 * usual_apart <= usual_total), *kind[:-2]),
            *(weight, weight - usual_weight, self._mean("weight", 3, weight), log(seen)),
        ]
        return self._arithmetic.saturate(np.column_stack([*rhythm, *shape, *neighbours, *history]))

    @property
    def _wait(self) -> int:
        return SIXTEENTHS * self._timing.wait

    def _mean(self, name: str, bits: int, values: Array) -> Array:
        return self._means.setdefault(name, Mean(bits, self._arithmetic)).after_each(values)

    def _read(self, signal: Array, positions: Ints, first: int, step: int, count: int) -> Array:
        """With 3 bits below a count."""
        at = 16 * positions[:, None] + (first + step * np.arange(count)) * self._stride
        lower, upper = (signal[np.clip((at >> 8) + more, 0, len(signal) - 1)] for more in (0, 1))
        return np.asarray(8 * lower + self._arithmetic.shift((upper - lower) * (at & 255), 5))

    def _size(self, values: Array) -> Array:
        return np.asarray(np.abs(values).sum(axis=-1) + self._nothing)

    def _complexes(self, signal: Array, positions: Ints) -> _Complexes:
        log, samples = self._arithmetic.log, self._read(signal, positions, -10, 1, 20)
        slopes, middle = sliding_window_view(samples[:, 2:] - samples[:, :-2], 16, axis=1), samples[:, 2:18]
        size, level = self._size(slopes[:, 1]), self._arithmetic.shift(middle.sum(axis=1, keepdims=True), 4)
        area, bends = self._size(middle - level), self._size(2 * middle - samples[:, 1:17] - samples[:, 3:19])
        return _Complexes(slopes, size, log(area) - log(size), log(bends) - log(size))

    def _distance(self, apart: Array, total: Array) -> Array:
        """The logarithm of `apart` / `total` + 1/64."""
        log, shift = self._arithmetic.log, self._arithmetic.shift
        return np.asarray(log(apart + shift(total, 6) + shift(self._nothing, 4)) - log(total))

    def _matched(self, complexes: _Complexes, slopes: Array) -> Array:
        apart = np.abs(complexes.slopes - slopes[:, None]).sum(axis=2).min(axis=1)
        return self._distance(apart, complexes.size + self._size(slopes))

    def _rhythm(self, known: Ints, after: Ints) -> tuple[list[Array], list[Array]]:
        """Also, as logarithms of seconds: the intervals before and after, the median of nine, and the recent mean."""
        log = self._arithmetic.log
        second, awaited = log(np.array(self._second)), np.where(after > 0, after, self._wait)
        before = log(known) - second
        last, disorder = self._irregularity.follow(before)
        median, recent = np.sort(last[:, 1:10], axis=1)[:, 4], self._mean("recent", 3, before)
        later = np.where(after > 0, log(awaited) - second, np.maximum(log(awaited) - second, median))
        slowest, held = [], before[0].item() if self._slowest is None else self._slowest
        for count, interval in enumerate(before.tolist(), self._seen + 1):
            slowest.append(held)
            boost = max(5 - count.bit_length(), 0)
            held += min(max(interval - held, -8 << boost), 64 << boost)
        self._slowest = held
        features = [
            *(before - median, later - median, last[:, 1] - median, last[:, 2] - median),
            *(log(known + awaited) - second - OCTAVE - median, median),
            *(before - recent, before - self._mean("lasting", 8, before), before - np.array(slowest)),
            *disorder.T,
        ]
        return features, [before, later, median, recent]

    def _usual_gaps(self, since: Array, is_usual: Array) -> Array:
        """The running mean of the time from one usual beat to the next."""
        means = self._mean("gap", 4, since[is_usual])
        found = np.concatenate([[self._usual_gap], means])[np.cumsum(is_usual)]
        self._usual_gap = found[-1]
        return np.asarray(found)

    def _sort(
        self, own: _Complexes, around: Array, traits: Array, on_time: Array, known: Ints
    ) -> tuple[Array, Array, Array]:
        """Each joins the nearest kind, or replaces the lightest. Returns the waves that it met, and facts."""
        shift, weights, standings, means = (
            self._arithmetic.shift,
            self._weights,
            self._standings,
            self._traits,
        )
        if not self._sizes:
            self._waves = np.zeros((_KINDS, 32), around.dtype)
            self._waves[0] = np.concatenate([own.slopes[0, 1], around[0]])
            self._sizes = self._size(self._waves[:, _QRS]).tolist()
            means[0][2:] = (256 * traits[0, 2:]).tolist()
        waves, sizes, kinds, longest = (
            self._waves,
            self._sizes,
            range(_KINDS),
            SIXTEENTHS * self._timing.longest,
        )
        complexes, facts = waves[:, None, _QRS], []
        moved = np.concatenate([own.slopes, np.repeat(around[:, None], 3, axis=1)], axis=2)
        usuals, nearests = np.empty((2, len(around), 32), around.dtype)
        rows = zip(
            own.slopes,
            own.size.tolist(),
            (256 * traits).tolist(),
            on_time.tolist(),
            known.tolist(),
            strict=True,
        )
        for at, (slopes, size, values, timely, interval) in enumerate(rows):
            table = np.abs(complexes - slopes).sum(axis=2).tolist()
            apart, near = list(map(min, table)), 0
            for kind in kinds[1:]:
                if apart[kind] * (size + sizes[near]) < apart[near] * (size + sizes[kind]):
                    near = kind
            usual = standings.index(max(standings))
            usuals[at], nearests[at] = waves[usual], waves[near]
            gap = min(self._since_usual + interval, longest)
            self._since_usual = 0 if 3 * apart[usual] <= size + sizes[usual] else gap
            met = (
                apart[near],
                size + sizes[near],
                apart[usual],
                size + sizes[usual],
                shift(means[usual][2], 8),
                shift(means[usual][3], 8),
                gap,
            )
            if 4 * apart[near] <= size + sizes[near]:
                home, move = near, table[near].index(apart[near])
            else:
                home, move = min((kind for kind in kinds if kind != usual), key=weights.__getitem__), 1
                weights[home] = standings[home] = 0
            weights[:] = [each - (each >> 7) for each in weights]
            standings[:] = [each - (each >> 7) for each in standings]
            weights[home] += _ONE_BEAT
            standings[home] += _ONE_BEAT if timely else _ONE_BEAT // 4
            age = (weights[home] + _ONE_BEAT // 2 >> 12).bit_length() - 1
            waves[home] += shift(moved[at, move] - waves[home], min(age, 3))
            sizes[home] = sum(map(abs, waves[home, _QRS].tolist())) + self._nothing
            kept = means[home] = [
                mean + shift(value - mean, min(age, 4))
                for mean, value in zip(means[home], values, strict=True)
            ]
            further = kept[0] - means[usual][0], kept[2] - means[usual][2]
            facts.append(
                (
                    *met,
                    *[shift(each, 8) for each in (*kept, *further)],
                    weights[home],
                    max(weights[usual], _ONE_BEAT),
                )
            )
        return usuals, nearests, np.array(facts, around.dtype)


def stride_of(rate_hz: float) -> int:
    """The samples from one step of the grid to the next, in Q8."""
    return round(256 * rate_hz / GRID_HZ)
