"""The layers that compute, for every format. Each takes a traced tensor or a constant."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hartool.arrays import Array, Floats
from hartool.graph import Op
from hartool.ops.activation import CURVES, Activation
from hartool.ops.convolution import ALIGNMENT, Pool
from hartool.ops.dense import Dense
from hartool.ops.rectify import Rectify
from hartool.ops.recurrent import Recurrent
from hartool.ops.residual import Residual
from hartool.ops.taps import NO_TAP, Depthwise, MaxPool, Patchwise, Taps, Unroll
from hartool.train.importing.networks.patterns import pattern_of
from hartool.train.importing.networks.tracing import (
    Chain,
    Tensor,
    Traced,
    Unconvertible,
    affine,
    curve_of_constant,
    folded,
    rearranged,
)


def linear(x: Tensor, weights: Floats, bias: Floats | float = 0.0) -> Tensor:
    """The last axis of `x` times (inputs, outputs)."""
    if not isinstance(x, Traced):
        return np.asarray(x @ weights + bias)
    if x.shape[-1] != len(weights) or weights.ndim != 2:
        raise Unconvertible(f"weights of the shape {weights.shape} do not fit an input of {x.shape}")
    if x.size == x.shape[-1] and (x.chain.port.length is None or 2 * x.size > x.chain.size):
        return dense(x, weights, bias)
    return _patchwise(x, weights, bias) or _patchwise(settled(x), weights, bias) or _refuse_padding()


def _refuse_padding() -> Traced:
    raise Unconvertible("its input is padded with something else than 0")


def dense(x: Traced, weights: Floats, bias: Floats | float = 0.0) -> Traced:
    """All of `x` times (inputs, outputs)."""
    chain, index = x.chain.then(Unroll()) if x.chain.port.length else x.chain, x.index.ravel()
    matrix = np.zeros((chain.size, weights.shape[1]))
    np.add.at(matrix, index[index >= 0], (x.gain.reshape(-1, 1) * weights)[index >= 0])
    layer = Dense(matrix.T.copy(), x.offset.ravel() @ weights + bias)
    return Traced.of(chain.then(layer), np.arange(weights.shape[1]).reshape(*x.shape[:-1], -1))


def _patchwise(x: Traced, weights: Floats, bias: Floats | float) -> Traced | None:
    """None if its gains or offsets keep the places from sharing their weights."""
    gains = np.where(x.index < 0, np.nan, x.gain).reshape(-1, x.shape[-1])
    gain, offsets = np.fmax.reduce(gains), x.offset.reshape(gains.shape)
    if np.any(gains < gain) or (offsets != offsets[0]).any():
        return None
    taps, numbers, _ = pattern_of(x.index, x.chain.port)
    # In the order that they lie in, a patch is a few runs, and often one.
    real, filters = taps.offsets != NO_TAP, weights.shape[1]
    order = np.argsort(taps.offsets[real.sum(axis=1).argmax()], kind="stable")
    order, more = order[real.any(axis=0)[order]], (0, -filters % ALIGNMENT)
    layer = Dense(
        np.pad((gain[:, None] * weights)[order].T, (more, (0, 0))), np.pad(offsets[0] @ weights + bias, more)
    )
    op = Patchwise(layer, replace(taps, offsets=np.ascontiguousarray(taps.offsets[:, order])))
    return Traced.of(x.chain.then(op), numbers[..., None] * len(layer.bias) + np.arange(filters))


def depthwise(x: Traced, weights: Floats | float, bias: Floats | float = 0.0) -> Traced:
    """The sum along the last axis, with `weights` of each output's own."""
    x = x if (x.index >= 0).all() or x.shape[-1] == 1 else settled(x)
    own = (
        np.where(x.index < 0, np.nan, x.gain * weights),
        ((x.offset * weights).sum(axis=-1) + bias)[..., None],
    )
    taps, numbers, (gains, offsets) = pattern_of(x.index, x.chain.port, *own)
    return Traced.of(x.chain.then(Depthwise(gains, offsets[:, 0], taps)), numbers)


def settled(x: Traced) -> Traced:
    """With no gain or offset left to apply."""
    if x.is_plain:
        return x
    if taken := folded(x, into_input=True):
        return taken
    if (found := x.per_signal()) is None:
        return depthwise(rearranged(x, lambda each: each[..., None]), 1.0)
    taps = Taps(np.arange(x.chain.port.width, dtype=np.int32)[:, None], 1, x.chain.port.length or 1)
    gain, offset = np.nan_to_num(found)
    return Traced.of(x.chain.then(Depthwise(gain[:, None], offset, taps)), x.index, x.offset)


def branching(x: Tensor) -> Tensor:
    """For a tensor that several layers take."""
    if isinstance(x, Traced):
        x = folded(x, into_input=True) or x if not x.is_plain else x
        x.chain.branches = True
    return x


def highest(x: Traced) -> Traced:
    """Along the last axis, in which minus infinity is padding. A gain that is positive can wait."""
    real = x.index >= 0
    ends = [
        [how.reduce(np.where(real, each, np.nan), axis=-1) for how in (np.fmin, np.fmax)]
        for each in (x.gain, x.offset)
    ]
    if not x.is_plain and (any(np.any(low < high) for low, high in ends) or (ends[0][0] <= 0).any()):
        return highest(settled(x))
    if np.any(x.offset[~real] > (0 if x.is_plain and _is_rectified(x.chain) else -1e30)):
        raise Unconvertible("its input is padded with a value that can be the largest")
    taps, numbers, _ = pattern_of(x.index, x.chain.port)
    return Traced(x.chain.then(MaxPool(taps)), numbers, ends[0][0], ends[1][0])


def mean(x: Traced) -> Traced:
    """Along the last axis. Where that spans all samples, those of each signal are pooled first."""
    width, length = x.chain.port.width, x.chain.port.length or 0
    if length > 1 and x.shape[-1] % length == 0 and (x.index >= 0).all() and x.per_signal():
        order = np.argsort(x.index % width * length + x.index // width, axis=-1)
        rows = rearranged(
            x, lambda each: np.take_along_axis(each, order, -1).reshape(*x.shape[:-1], -1, length)
        )
        if np.array_equal(rows.index, rows.index[..., :1] % width + width * np.arange(length)):
            x = replace(rearranged(rows, lambda each: each[..., 0]), chain=x.chain.then(Pool()))
    return rearranged(x, lambda each: each[..., 0]) if x.shape[-1] == 1 else depthwise(x, 1 / x.shape[-1])


def reduced(x: Tensor, how: str, axes: Sequence[int] | None, keep: bool) -> Tensor:
    """`how` is mean, sum, max or prod."""
    chosen = tuple(range(x.ndim)) if axes is None else tuple(sorted({axis % x.ndim for axis in axes}))
    if not isinstance(x, Traced):
        return np.asarray(getattr(np, how)(x, axis=chosen, keepdims=keep))
    if how == "prod":
        raise Unconvertible("it multiplies signals with each other")
    kept = [1 if axis in chosen else size for axis, size in enumerate(x.shape) if keep or axis not in chosen]
    rows = rearranged(x, lambda each: np.moveaxis(each, chosen, range(-len(chosen), 0)).reshape(*kept, -1))
    return highest(rows) if how == "max" else affine(mean(rows), rows.shape[-1] if how == "sum" else 1.0)


def _is_rectified(chain: Chain) -> bool:
    last = chain.layers[-1]
    return bool(getattr(getattr(last, "layer", last), "relu", False)) or (
        isinstance(last, Rectify) and not last.slope
    )


def rectified(x: Tensor, slope: float = 0.0, ceiling: float | None = None) -> Tensor:
    op = Rectify(float(slope), None if ceiling is None else float(ceiling))
    if not isinstance(x, Traced):
        return op.apply(x)
    x = settled(x)
    chain, last = x.chain, x.chain.open_end
    if not slope and isinstance(last, Dense | Depthwise | Residual):
        chain = chain.ending_in(replace(last, relu=True))
    elif not slope and isinstance(last, Patchwise):
        chain = chain.ending_in(replace(last, layer=replace(last.layer, relu=True)))
    if ceiling is not None or not _is_rectified(chain):
        chain = chain.then(op)
    return Traced.of(chain, x.index, op.apply(x.offset))


def clipped(x: Tensor, low: float = -np.inf, high: float = np.inf) -> Tensor:
    """A bound beyond 1e30 is none."""
    if not isinstance(x, Traced):
        return np.clip(x, low, high)
    if low < -1e30:
        return x if high > 1e30 else affine(rectified(affine(x, -1.0, high)), -1.0, high)
    return affine(rectified(affine(x, 1.0, -low), 0.0, None if high > 1e30 else high - low), 1.0, low)


def curved(x: Tensor, name: str) -> Tensor:
    if not isinstance(x, Traced):
        return curve_of_constant(name, x)
    x = settled(x)
    return Traced.of(x.chain.then(Activation(name)), x.index, CURVES[name].function(x.offset))


def softmax(x: Tensor, axis: int = -1, ending: str = "softmax") -> Tensor:
    if not isinstance(x, Traced) or x.size != x.shape[axis] or x.chain.ending:
        raise Unconvertible("a softmax can only be the last layer, with one value for each class")
    return replace(x, chain=replace(x.chain, ending=ending))


def added(x: Tensor, y: Tensor) -> Tensor:
    """Two signals make a residual connection."""
    if not isinstance(x, Traced):
        return affine(y, 1.0, x) if isinstance(y, Traced) else np.asarray(x + y)
    if not isinstance(y, Traced):
        return affine(x, 1.0, y)
    if x.shape != y.shape:
        raise Unconvertible(f"it adds signals of the shapes {x.shape} and {y.shape}")
    if x.chain is y.chain and np.array_equal(x.index, y.index):
        return replace(x, gain=x.gain + y.gain, offset=x.offset + y.offset)
    short, long = sorted((x, y), key=lambda each: len(each.chain.layers))
    long = (
        settled(long) if (long.index >= 0).all() else depthwise(rearranged(long, lambda a: a[..., None]), 1.0)
    )
    short = _laid_out(short, long)
    same = [one is other for one, other in zip(short.chain.layers, long.chain.layers, strict=False)]
    common = [*same, False].index(False)
    if not common or short.chain.ending or long.chain.ending:
        raise Unconvertible("its branches do not start from one tensor")
    op = Residual(long.chain.layers[common:], short.chain.layers[common:])
    return Traced.of(Chain((*long.chain.layers[:common], op), long.chain.port, long.chain.port), long.index)


def _laid_out(x: Traced, like: Traced) -> Traced:
    """`x`, plain, with each element where that of `like` is."""

    def matches(one: Traced) -> bool:
        return one.chain.port == like.chain.port and np.array_equal(one.index, like.index)

    if matches(x) and matches(plain := settled(x)):
        return plain
    port, arrays = like.chain.port, []
    for values, fill in ((x.index, -1), (x.gain, 0.0), (x.offset, 0.0)):
        arrays.append(flat := np.full(like.chain.size, fill))
        flat[like.index] = values
    chain = depthwise(Traced(x.chain, *(each.reshape(-1, port.width, 1) for each in arrays)), 1.0).chain
    x = Traced.of(chain.then(Unroll()) if chain.port.length and not port.length else chain, like.index)
    if not matches(x):
        raise Unconvertible("its branches do not move along in time together")
    return x


def multiplied(x: Tensor, y: Tensor) -> Tensor:
    if isinstance(y, Traced):
        x, y = y, x
    if isinstance(y, Traced):
        raise Unconvertible(
            "it multiplies two signals, as attention and a recurrent layer that was unrolled do"
        )
    return affine(x, y) if isinstance(x, Traced) else np.asarray(x * y)


def subtracted(x: Tensor, y: Tensor) -> Tensor:
    return added(x, affine(y, -1.0) if isinstance(y, Traced) else -y)


def divided(x: Tensor, y: Tensor) -> Tensor:
    if isinstance(y, Traced):
        raise Unconvertible("it divides by a signal")
    return x // y if not isinstance(x, Traced) and x.dtype.kind == y.dtype.kind == "i" else affine(x, 1 / y)


def normalised(
    x: Tensor, axis: Sequence[int], mean: Array, variance: Array, gain: Array, offset: Array
) -> Tensor:
    """Batch normalisation, whose `variance` has its epsilon."""
    shape = [size if at in [each % x.ndim for each in axis] else 1 for at, size in enumerate(x.shape)]
    factor = np.broadcast_to(gain / np.sqrt(variance), np.shape(mean))
    return affine(x, factor.reshape(shape), (offset - mean * factor).reshape(shape))


def recurrent(x: Tensor, cell: str, layers: Sequence[Dense]) -> Traced:
    """From (steps, inputs) to (steps, units). `layers` are as `Recurrent` takes them."""
    if not isinstance(x, Traced):
        raise Unconvertible("its input is constant")

    def is_in_order(one: Traced) -> bool:
        steps, port = np.arange(len(one.index))[:, None], one.chain.port
        in_order = np.array_equal(one.index, one.index[0] % port.width + steps * port.width)
        return in_order and port.length == len(steps) and one.per_signal() is not None

    if not is_in_order(x) and not is_in_order(
        x := depthwise(rearranged(x, lambda each: each[..., None]), 1.0)
    ):
        raise Unconvertible("its steps do not go forward in time")
    units, own = layers[0].weights.shape[1] - x.shape[1], []
    for layer in layers:
        of_sample, spread = layer.weights[:, units:], np.zeros((x.chain.port.width, len(layer.bias)))
        np.add.at(spread, x.index[0], (of_sample * x.gain[0]).T)
        own.append(
            Dense(np.hstack([layer.weights[:, :units], spread.T]), layer.bias + of_sample @ x.offset[0])
        )
    op: Op = Recurrent(cell, tuple(own), True)
    return Traced.of(x.chain.then(op), np.arange(len(x.index) * units).reshape(-1, units))
