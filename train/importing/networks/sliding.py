"""Convolutions and poolings, of tensors that are (batch, sizes..., channels)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from hartool.arrays import Array, Floats
from hartool.train.importing.networks.layers import depthwise, highest, linear
from hartool.train.importing.networks.tracing import (
    Tensor,
    Traced,
    Unconvertible,
    check_size,
    padded,
    rearranged,
)


@dataclass(frozen=True)
class Sliding:
    """Each has a value for each axis that it slides along."""

    sizes: Sequence[int]
    strides: Sequence[int]
    dilations: Sequence[int]
    padding: Sequence[Sequence[int]] | str = "valid"
    """Before and after; or valid, causal, same, or same-lower if an odd one goes before."""

    @property
    def spans(self) -> list[int]:
        return [(size - 1) * dilation + 1 for size, dilation in zip(self.sizes, self.dilations, strict=True)]

    def widths(self, shape: Sequence[int]) -> list[Sequence[int]]:
        if not isinstance(self.padding, str):
            return list(self.padding)
        found: list[Sequence[int]] = []
        for length, span, stride in zip(shape[1:-1], self.spans, self.strides, strict=True):
            total = max((length - 1) // stride * stride + span - length, 0)
            halves = total // 2, total - total // 2
            found.append(
                {"valid": (0, 0), "causal": (span - 1, 0), "same": halves, "same-lower": halves[::-1]}[
                    self.padding
                ]
            )
        return found

    def patches(self, x: Tensor, padding: float = 0.0) -> Traced:
        """(batch, places..., channels, taps)"""
        x = padded(x, [(0, 0), *self.widths(x.shape), (0, 0)], padding)
        if not isinstance(x, Traced):
            raise Unconvertible("its input is constant")

        def slide(values: Array) -> Array:
            views = sliding_window_view(values, self.spans, tuple(range(1, values.ndim - 1)))
            views = views[
                :,
                *(slice(None, None, n) for n in self.strides),
                :,
                *(slice(None, None, n) for n in self.dilations),
            ]
            return np.asarray(views.reshape(*check_size(views.shape)[: values.ndim], -1))

        return rearranged(x, slide)


def convolved(x: Tensor, weights: Floats, bias: Floats | float, sliding: Sliding) -> Tensor:
    """`weights` are (sizes..., channels of a group, filters)."""
    patches, (each_group, filters) = sliding.patches(x), weights.shape[-2:]
    channels, weights = patches.shape[-2], weights.reshape(-1, each_group, filters)
    if each_group == 1 < channels:
        times = filters // channels
        rows = rearranged(patches, lambda each: np.repeat(each[..., None, :, :], times, axis=-3))
        biases = (np.zeros(filters) + bias).reshape(channels, times).T
        outputs = depthwise(rows, weights.reshape(-1, channels, times).T, biases)
        return rearranged(outputs, lambda each: each.swapaxes(-1, -2).reshape(*each.shape[:-2], filters))
    # Other groups become one layer, with zeros between them.
    groups = channels // each_group
    own = np.arange(channels)[:, None] // each_group == np.arange(filters) // (filters // groups)
    rows = rearranged(patches, lambda each: each.swapaxes(-1, -2).reshape(*each.shape[:-2], -1))
    return linear(rows, (np.tile(weights, (1, groups, 1)) * own).reshape(-1, filters), bias)


def max_pooled(x: Tensor, sliding: Sliding) -> Tensor:
    return highest(sliding.patches(x, -np.inf))


def mean_pooled(x: Tensor, sliding: Sliding) -> Tensor:
    """Padding does not count."""
    counted = np.isfinite(sliding.patches(x, np.inf).offset)
    return depthwise(sliding.patches(x), counted / counted.sum(axis=-1, keepdims=True))
