"""Running recordings through both graphs as far as the segmenter, to get pairs of segments to calibrate on."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hartool.arrays import Array, Floats, Ints
from hartool.blocks import excerpts, is_long, loaded
from hartool.errors import InputError
from hartool.graph import Graph
from hartool.graph.encoding import Encoding
from hartool.graph.stream import run
from hartool.progress import track
from hartool.quantize.evaluator import run_fixed

MAX_SEGMENTS = 8192
_MAX_VALUES = 1 << 24
_MOST_READ, _STRETCH = 1 << 24, 1 << 15
"""Of recordings that are not in memory, about so many values are read, so many samples at a time."""


@dataclass(frozen=True, eq=False)
class Calibration:
    """The same segments three ways."""

    floats: Array
    rounded: Array
    """From the float filters, on samples rounded to counts."""
    counts: Array
    paired: float
    """The share of segments that both graphs cut at the same sample."""


def calibrate(
    reference: Graph, fixed: Graph, encoding: Encoding, recordings: Sequence[Floats], stage_values: int = 1
) -> Calibration:
    """An even sample of all segments, labelled or not, since a device meets both. Both graphs lack stages.

    The stages to come give `stage_values` for a segment, all of which are then held.
    """
    port = reference.output(fixed=False)
    most = min(
        MAX_SEGMENTS,
        max(256, min(_MAX_VALUES // (port.width * (port.length or 1)), 2 * _MAX_VALUES // stage_values)),
    )
    if is_long(*recordings):
        share = _MOST_READ / port.width / sum(map(len, recordings))
        recordings = [part for own in recordings for part in _stretches(own, share)]
    total = sum(map(len, recordings))
    parts: list[tuple[Array, Array, Array]] = []
    found = paired = 0
    for stretch in track(recordings, "Calibrating"):
        samples = loaded(stretch)
        counts = encoding.counts(samples)
        floats, integers = run(reference, encoding.centre(samples)), run_fixed(fixed, counts)
        at, in_floats, in_integers = np.intersect1d(floats.sample, integers.sample, return_indices=True)
        found, paired = found + len(floats.sample) + len(integers.sample) - len(at), paired + len(at)
        share = min(len(at), -(-most * len(samples) // max(total, 1)))
        kept = np.linspace(0, len(at), share, endpoint=False).astype(int)
        parts.append(
            (
                floats.values[in_floats[kept]],
                _values_at(reference, counts / encoding.counts_per_unit, at[kept]),
                integers.values[in_integers[kept]].astype(np.int16),
            )
        )
    if not paired:
        raise InputError("The recordings are too short to hold one segment.", "Give longer recordings.")
    exact, from_rounded, in_counts = (np.concatenate(part) for part in zip(*parts, strict=True))
    return Calibration(exact, from_rounded, in_counts, paired / found)


def _stretches(samples: Floats, share: float) -> list[Floats]:
    count = math.ceil(min(share, 1) * len(samples) / _STRETCH)
    return excerpts(samples, count * _STRETCH, count)


def _values_at(reference: Graph, samples: Floats, at: Ints) -> Array:
    """A segmenter that remembers earlier segments must meet them all. Its nearest ones stand for `at`."""
    if reference.segmenter.remembers and len((found := run(reference, samples)).sample):
        return np.asarray(found.values[np.searchsorted((found.sample[1:] + found.sample[:-1]) / 2, at)])
    return run(reference, samples, at=at).values
