"""Finding how what a layer reads moves along in time, whichever way a network has turned its tensors."""

from collections.abc import Iterator, Sequence

import numpy as np

from hartool.arrays import Floats, Ints
from hartool.graph import Port
from hartool.ops.taps import NO_TAP, Taps


def pattern_of(index: Ints, port: Port, *steady: Floats) -> tuple[Taps, Ints, list[Floats]]:
    """For outputs of any shape, of which each reads the last axis of `index`. What is `steady` must not vary in time.

    Returns the taps, each output's number among them, and (rows, ...) of each of `steady`, in which NaN fits anything.
    Where nothing moves, there is one place with a row for each output.
    """
    shape, width = index.shape[:-1], port.width
    for axes, shift in [*_time_axes(index, width), ((), width)]:
        order = [*axes, *(axis for axis in range(len(shape)) if axis not in axes)]
        places = int(np.prod([shape[axis] for axis in axes]))
        read, *own = (
            each.transpose(*order, len(shape)).reshape(places, -1, each.shape[-1])
            for each in (index, *steady)
        )
        offsets = np.where(read < 0, NO_TAP, read - shift * np.arange(places)[:, None, None]).max(axis=0)
        taps, size = Taps(offsets.astype(np.int32), shift // width, places), width * (port.length or 1)
        rows = [np.fmax.reduce(each) for each in own]
        if np.array_equal(taps.indices(width, port.length or 1), np.where(read < 0, size, read)) and not any(
            np.any(each < row - 1e-12 * np.abs(row)) for each, row in zip(own, rows, strict=True)
        ):
            numbers = np.arange(int(np.prod(shape))).reshape([shape[axis] for axis in order])
            return taps, numbers.transpose(np.argsort(order)), [np.nan_to_num(row) for row in rows]
    raise AssertionError("one place always fits")


def _time_axes(index: Ints, width: int) -> Iterator[tuple[Sequence[int], int]]:
    """Axes along which all taps move by whole samples, and by how many values.

    Several can make one, as when a converter spells a dilated convolution with a batch for each phase.
    """
    shifts = {}
    for axis in range(index.ndim - 1):
        along = np.moveaxis(index, axis, 0)
        steps = (along[1:] - along[:-1])[(along[1:] >= 0) & (along[:-1] >= 0)]
        if len(steps) and steps[0] > 0 and steps[0] % width == 0 and (steps == steps[0]).all():
            shifts[axis] = int(steps[0])
    axes = sorted(shifts, key=lambda axis: -shifts[axis])
    nested = axes[:1]
    for axis in axes[1:]:
        nested += [axis] * (shifts[nested[-1]] == shifts[axis] * index.shape[axis])
    if len(nested) > 1:
        yield nested, shifts[nested[-1]]
    yield from (([axis], shifts[axis]) for axis in axes)
