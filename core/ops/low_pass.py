"""A linear-phase FIR low-pass for ECG, which may also keep only every `stride`-th sample."""

from dataclasses import dataclass

import numpy as np

from hartool.arrays import Array, Floats, Ints
from hartool.graph import SAMPLE_BOUND, FixedOp, Op, Port, State, require, require_array

TAP_BITS = 14
MAX_TAPS = 255
_PASS_HZ, _STOP_HZ, _MAINS_HZ = 28, 48, (50, 60)


@dataclass(frozen=True, eq=False)
class LowPass(Op):
    """Filters every signal. An output follows each `stride` inputs, and the first input has always been there."""

    kind = "low_pass"
    taps: Floats
    stride: int

    @classmethod
    def design(cls, rate_hz: float, stride: int) -> "LowPass":
        """The least-squares filter of about 105 ms that is 3 dB down near 33 Hz, with nulls where mains hum lands."""
        half = max(round(0.053 * rate_hz), 6)
        passed, stopped = np.arange(0, _PASS_HZ, 0.25), np.arange(_STOP_HZ, rate_hz / 2, 0.25)
        hum = np.add.outer(_MAINS_HZ, [-0.2, 0.2]).ravel()
        counts = [len(passed), len(stopped), len(hum)]
        weights, wanted = np.repeat([1.0, 4.0, 300.0], counts), np.repeat([1.0, 0.0, 0.0], counts)
        gains = np.cos(
            2 * np.pi / rate_hz * np.outer(np.concatenate([passed, stopped, hum]), np.arange(half + 1))
        )
        gains[:, 1:] *= 2
        side = np.linalg.lstsq(gains * weights[:, None], wanted * weights)[0]
        taps = np.concatenate([side[:0:-1], side])
        # On the integer filter's own steps, so that the two forms differ only in rounding their outputs.
        taps = np.rint(taps / taps.sum() * 2**TAP_BITS)
        taps[half] += 2**TAP_BITS - taps.sum()
        return cls(taps / 2**TAP_BITS, stride)

    @property
    def delay(self) -> int:
        """Output n stands for input n `stride` - `delay`."""
        return len(self.taps) // 2 - (self.stride - 1)

    def output(self, given: Port) -> Port:
        given.require_vector(None)
        _check(self.taps, np.float64, self.stride)
        return given

    def step(self, state: State, values: Array) -> tuple[State, Array]:
        return convolve(self.taps, self.stride, state, values)


@dataclass(frozen=True, eq=False)
class FixedLowPass(FixedOp):
    kind = "fixed_low_pass"
    taps: Ints
    """With TAP_BITS below 1."""
    stride: int

    def output(self, given: Port) -> Port:
        given.require_vector(SAMPLE_BOUND)
        _check(self.taps, np.int16, self.stride)
        require(np.abs(self.taps, dtype=np.int64).sum() < 2**16 - 1, "sums fit 32 bits")
        return self.port(given.width, SAMPLE_BOUND)


def convolve(taps: Array, stride: int, state: State, values: Array) -> tuple[State, Array]:
    if not len(values):
        return state, values
    kept, phase = state or (values[:1].repeat(len(taps) - 1, axis=0), 0)
    known = np.concatenate([kept, values])
    sums = np.column_stack([np.convolve(signal, taps, "valid") for signal in known.T])
    return (known[len(values) :].copy(), (phase + len(values)) % stride), sums[stride - 1 - phase :: stride]


def _check(taps: Array, dtype: type[np.generic], stride: int) -> None:
    require_array(taps, dtype, (taps.size,), "taps")
    require(taps.size % 2 and 3 <= taps.size <= MAX_TAPS, f"it has an odd number of taps, 3 to {MAX_TAPS}")
    require((taps == taps[::-1]).all() and 1 <= stride <= taps.size, "it is symmetric and skips no sample")
