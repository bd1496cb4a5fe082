"""The signal and the checksum of the exported self-test. `templates/model_selftest.c.j2` mirrors this file."""

from dataclasses import dataclass, replace

import numpy as np

from hartool.arrays import Array, Ints
from hartool.graph.stream import Results, Stream
from hartool.model import Model
from hartool.quantize.evaluator import FIXED
from hartool.quantize.primitives import saturate16, wide

PRIME = 16777619
_WANTED_RESULTS = 8
_MOST_DECISIONS = 32
_CHUNK = 32
_MOST_VALUES = 1 << 20
_MOST_SAMPLES = 1 << 14


@dataclass(frozen=True, eq=False)
class SelfTest:
    """Noise about each channel's mean, with a pulse every `period` samples for models that look for peaks."""

    channels: Ints
    """(channels, 3): the mean, the height of the noise and the height of the pulse, in counts."""
    period: int
    signal: Ints
    results: int
    checksum: int
    decisions: int
    """The checksum of every decision, without outputs. It keeps the test sharp where most results are withheld."""


def checksums(values: Array) -> Array:
    """For each row of integers, `h = (h + value) * PRIME` over its values, from 0, in 32 bits."""
    powers = np.cumprod(np.full(values.shape[1], PRIME, np.uint32), dtype=np.uint32)[::-1]
    return np.asarray((wide(values).astype(np.uint32) * powers).sum(axis=1, dtype=np.uint32))


def plan_selftest(model: Model) -> SelfTest:
    signature = model.signature
    mean, spread, high = wide(
        model.encoding.counts(
            np.stack([signature.mean, signature.mean + signature.deviation, signature.high])
        )
    )
    timed = not signature.is_table
    channels = np.column_stack([mean, (spread - mean) // (2 if timed else 1), (high - mean) // 2 * timed])
    channels = saturate16(channels).astype(np.int16)
    period = int(np.clip(0.8 * signature.timebase.rate, 16, 4096))
    signal = _signal(wide(channels), period, min(_MOST_SAMPLES, _MOST_VALUES // len(channels)))
    answering, deciding = Stream(model.fixed, FIXED), Stream(model.fixed.until_decision, FIXED)
    results, decisions = [], []
    for end in range(_CHUNK, len(signal) + 1, _CHUNK):
        results += Results.of(answering.push(signal[end - _CHUNK : end])).columns.tolist()
        if model.fixed.withholds:
            decided = Results.of(deciding.push(signal[end - _CHUNK : end]))
            decisions += replace(decided, outputs={}).columns.tolist()
        if len(results) >= _WANTED_RESULTS or len(decisions) >= _MOST_DECISIONS:
            break
    return SelfTest(channels, period, signal[:end], len(results), _checksum(results), _checksum(decisions))


def _checksum(rows: list[list[int]]) -> int:
    return int(checksums(wide(rows).reshape(1, -1))[0])


def _signal(channels: Ints, period: int, samples: int) -> Ints:
    count = np.arange(1, samples * len(channels) + 1, dtype=np.uint32).reshape(samples, -1)
    mixed = count * np.uint32(2654435761)
    noise = wide((mixed ^ mixed >> 15) * np.uint32(2246822519) >> 16) - 32768
    half_width = period // 16 + 1
    pulse = np.maximum(half_width - np.abs(np.arange(samples) % period - half_width), 0) * (
        4096 // half_width
    )
    return saturate16(
        channels[:, 0] + (noise * channels[:, 1] >> 15) + (pulse[:, None] * channels[:, 2] >> 12)
    )
