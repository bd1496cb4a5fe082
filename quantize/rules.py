"""How a float operation becomes an integer one. Each file in `ops/` registers its rules here."""

from dataclasses import dataclass
from functools import singledispatch

import numpy as np

from hartool.arrays import Array, Floats
from hartool.graph import ACTIVATION_BOUND, Op, Port

HEADROOM = 1.5
"""Activations saturate at this multiple of the largest value seen in calibration."""


@dataclass(frozen=True)
class ScaleConstraint:
    """What an operation asks of the scales of its input."""

    shared: bool = False
    """All inputs must have one scale, because it compares or adds them."""
    flat_beyond: float = float("inf")
    """Inputs may saturate at this magnitude without harm."""
    binary: bool = False
    """Scales must be powers of two at which activations reach 1, because it only shifts them."""


@dataclass(frozen=True, eq=False)
class Context:
    """What a rule knows. Filters, segmenters and result stages get no calibration values."""

    port: Port
    scale: Floats
    """(width,), the float value of one count of each input. For a stage that listens, of each raw channel."""
    floats: Array
    """The operation's input in the float graph, on the calibration data."""
    counts: Array
    """Its input in the integer graph so far, on the same data."""
    bits: int
    """The width for its weights."""
    constraint: ScaleConstraint
    """Of the operation after it."""


@singledispatch
def quantize_op(op: Op, context: Context) -> Op:
    raise NotImplementedError(f"{op.kind} has no integer form")


@singledispatch
def constraint_of(op: Op, after: ScaleConstraint) -> ScaleConstraint:
    """What `op` asks of its input, given what is asked of its output."""
    return ScaleConstraint()


@singledispatch
def weight_count(op: Op) -> int:
    """How many of its numbers have the width that `Context.bits` sets."""
    return 0


def activation_scales(outputs: Array, constraint: ScaleConstraint, least: Floats | float = 0.0) -> Floats:
    """Scales of at least `least` at which the calibration's `outputs` fit activations, with headroom.

    Small outputs get the typical scale rather than a finer one of their own: the weights that read them share
    one scale a row, and would round to nothing.
    """
    peaks = np.minimum(np.abs(outputs).max(axis=0) * HEADROOM, constraint.flat_beyond)
    peaks = np.maximum(peaks, np.quantile(peaks, 0.75) or peaks.max() or 1.0)
    scales: Floats = np.maximum(peaks / ACTIVATION_BOUND, least)
    if constraint.binary:
        scales = 2 ** np.ceil(np.log2(np.maximum(scales, 1 / ACTIVATION_BOUND)))
    return np.full_like(scales, scales.max()) if constraint.shared else scales


def shared_scale(context: Context) -> float:
    """The one scale of an input for which `ScaleConstraint(shared=True)` was made."""
    if not np.allclose(context.scale, context.scale[0], rtol=1e-12, atol=0):
        raise ValueError("the operation before this one cannot give its outputs one scale")
    return float(context.scale[0])
