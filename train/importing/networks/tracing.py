"""A tensor of a network as a view of what a chain of our operations gives, and the steps that work value by value."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from hartool.arrays import Array, Floats, Ints
from hartool.graph import Op, Port
from hartool.ops.activation import CURVES
from hartool.ops.convolution import Normalize
from hartool.ops.dense import Dense
from hartool.ops.recurrent import Recurrent
from hartool.ops.standardize import Standardize
from hartool.ops.taps import NO_TAP, Depthwise, MaxPool, Patchwise, Taps, Unroll

MOST_ELEMENTS = 1 << 24


class Unconvertible(Exception):
    """Its text finishes the sentence "Cannot convert this layer: ..."."""


@dataclass(eq=False)
class Chain:
    layers: tuple[Op, ...]
    """The first standardises the readings."""
    given: Port
    """What the last takes."""
    port: Port
    branches: bool = False
    """Whether several layers take it. Its last operation must then stay as it is."""
    ending: str = ""
    """A softmax after it, which only the decision can stand for."""

    @property
    def size(self) -> int:
        return self.port.width * (self.port.length or 1)

    def then(self, op: Op) -> "Chain":
        """What comes of a vector stays a vector."""
        if self.ending:
            raise Unconvertible("it follows a softmax, which can only be the last layer")
        after = Chain((*self.layers, op), self.port, op.output(self.port))
        return after.then(Unroll()) if self.port.length is None and after.port.length == 1 else after

    def ending_in(self, op: Op, port: Port | None = None) -> "Chain":
        """With `op` in place of its last."""
        return Chain((*self.layers[:-1], op), self.given, port or self.port)

    @property
    def open_end(self) -> Op | None:
        """Its last operation, if that may be changed."""
        return None if self.branches or self.ending else self.layers[-1]


@dataclass(frozen=True, eq=False)
class Traced:
    """Each element is `gain` times the chain's value at `index`, plus `offset`. An index of -1 is a constant."""

    chain: Chain
    index: Ints
    """It counts sample after sample."""
    gain: Floats
    offset: Floats

    @classmethod
    def of(cls, chain: Chain, index: Ints, constants: Floats | float = 0.0) -> "Traced":
        return cls(chain, index, (index >= 0).astype(np.float64), np.where(index >= 0, 0.0, constants))

    @property
    def shape(self) -> tuple[int, ...]:
        return self.index.shape

    @property
    def ndim(self) -> int:
        return self.index.ndim

    @property
    def size(self) -> int:
        return self.index.size

    @property
    def is_plain(self) -> bool:
        return bool((((self.gain == 1) & (self.offset == 0)) | (self.index < 0)).all())

    def per_signal(self) -> tuple[Floats, Floats] | None:
        """The gain and the offset of each of the chain's signals, or NaN if it is not used. None if they vary."""
        real, found = self.index >= 0, []
        signals = self.index[real] % self.chain.port.width
        for values in (self.gain[real], self.offset[real]):
            found.append(table := np.full(self.chain.port.width, np.nan))
            table[signals] = values
            if not np.array_equal(table[signals], values):
                return None
        return found[0], found[1]


Tensor = Traced | Array
"""An array is a constant."""


def constant(tensor: Tensor | None, what: str = "settings") -> Array:
    if tensor is None or isinstance(tensor, Traced):
        raise Unconvertible(f"its {what} are not constant")
    return tensor


def whole(tensor: Tensor | None) -> list[int]:
    return [int(each) for each in np.ravel(constant(tensor))]


def check_size(shape: Sequence[int]) -> tuple[int, ...]:
    if np.prod(shape, dtype=np.float64) > MOST_ELEMENTS:
        raise Unconvertible(f"it has more than {MOST_ELEMENTS:,} values")
    return tuple(shape)


def moved(x: Tensor, move: Callable[[Array], Array]) -> Tensor:
    """`move` only rearranges, drops or repeats elements."""
    return rearranged(x, move) if isinstance(x, Traced) else np.asarray(move(x))


def rearranged(x: Traced, move: Callable[[Array], Array]) -> Traced:
    return Traced(x.chain, *(np.asarray(move(each)) for each in (x.index, x.gain, x.offset)))


def reshaped(x: Tensor, shape: Sequence[int]) -> Tensor:
    return moved(x, lambda each: each.reshape(shape))


def transposed(x: Tensor, order: Sequence[int] | None) -> Tensor:
    return moved(x, lambda each: each.transpose(order))


def padded(x: Tensor, widths: Sequence[Sequence[int]], value: float = 0.0) -> Tensor:
    check_size(np.add(x.shape, np.sum(widths, axis=1)).tolist())
    if not isinstance(x, Traced):
        return np.pad(x, np.array(widths), constant_values=value)
    parts = ((x.index, -1), (x.gain, 0.0), (x.offset, value))
    arrays: list[Array] = [np.pad(each, np.array(widths), constant_values=fill) for each, fill in parts]
    return Traced(x.chain, *arrays)


def parted(x: Tensor, axis: int, sizes: Sequence[int]) -> list[Tensor]:
    """The last part has all that the others leave."""
    parts = np.split(np.arange(x.shape[axis]), np.cumsum(sizes)[:-1])
    return [moved(x, partial(np.take, indices=part, axis=axis)) for part in parts]


def joined(parts: Sequence[Tensor], join: Callable[[list[Array]], Array]) -> Tensor:
    chains = {part.chain for part in parts if isinstance(part, Traced)}
    if not chains:
        return join([constant(part) for part in parts])
    if len(chains) > 1:
        raise Unconvertible("it sets branches side by side, and they can only be added")
    chain = chains.pop()
    own = [p if isinstance(p, Traced) else Traced.of(chain, np.full(p.shape, -1), p) for p in parts]
    return Traced(
        chain, join([p.index for p in own]), join([p.gain for p in own]), join([p.offset for p in own])
    )


def cut(x: Tensor, move: Callable[[Array], Array]) -> Tensor:
    """Like `moved`, but the last layer no longer computes the samples that are dropped."""
    x = moved(x, move)
    if not isinstance(x, Traced) or not x.chain.port.length or not (x.index >= 0).any():
        return x
    last, port = x.chain.open_end, x.chain.port
    times = x.index[x.index >= 0] // port.width
    start, places = int(times.min()), int(np.ptp(times)) + 1
    if isinstance(last, Recurrent) and start + 1 == port.length:
        chain = x.chain.ending_in(replace(last, sequence=False), Port(port.width))
    elif isinstance(last, Patchwise | Depthwise | MaxPool) and places < (port.length or 0):
        taps, given = last.taps, x.chain.given
        offsets = np.where(taps.offsets == NO_TAP, NO_TAP, taps.offsets + start * taps.stride * given.width)
        fewer = Taps(offsets.astype(np.int32), taps.stride, places)
        chain = x.chain.ending_in(replace(last, taps=fewer), replace(port, length=places))
    else:
        return x
    return replace(x, chain=chain, index=np.where(x.index < 0, -1, x.index - start * port.width))


def affine(x: Tensor, gain: Array | float = 1.0, offset: Array | float = 0.0) -> Tensor:
    if not isinstance(x, Traced):
        return np.asarray(x * gain + offset)
    if x.chain.ending and (np.any(np.not_equal(gain, 1)) or np.any(offset)):
        raise Unconvertible("it follows a softmax, which can only be the last layer")
    check_size(np.broadcast_shapes(x.shape, np.shape(gain), np.shape(offset)))
    x = Traced(x.chain, *np.broadcast_arrays(x.index, x.gain * gain, x.offset * gain + offset))
    return folded(x) or x


def folded(x: Traced, *, into_input: bool = False) -> Traced | None:
    """With its gains and offsets taken into the last layer, if that can be."""
    last = x.chain.open_end
    if last is None or (found := x.per_signal()) is None:
        return None
    filters = len(last.layer.bias) if isinstance(last, Patchwise) else x.chain.port.width
    tables = [np.fmax.reduce(each.reshape(-1, filters)) for each in found]
    if any(np.any(each.reshape(-1, filters) < table) for each, table in zip(found, tables, strict=True)):
        return None
    gain, offset = np.nan_to_num(tables[0], nan=1.0), np.nan_to_num(tables[1])
    inner = last.layer if isinstance(last, Patchwise | Normalize) else last
    changed: Op
    if isinstance(inner, Dense | Depthwise) and not inner.relu:
        changed = replace(inner, weights=inner.weights * gain[:, None], bias=inner.bias * gain + offset)
    elif isinstance(inner, Standardize) and into_input and (gain > 0).all():
        changed = Standardize(inner.mean - offset * inner.deviation / gain, inner.deviation / gain)
    else:
        return None
    op = changed if inner is last else replace(last, layer=changed)  # type: ignore[call-arg]
    return Traced.of(x.chain.ending_in(op), x.index, x.offset)


Listener = Callable[[str, Array], Array | None]
_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)


@contextmanager
def listening(listener: Listener) -> Iterator[None]:
    """It is shown the name and the input of each curve of a constant, and may give the output."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def curve_of_constant(name: str, values: Array) -> Array:
    given = listener(name, values) if (listener := _listener.get()) else None
    return CURVES[name].function(values) if given is None else given
