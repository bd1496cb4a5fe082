"""The operations on signals."""

import numpy as np

from hartool.codegen.tflite.recursion import from_first_sample, recursive_filter
from hartool.codegen.tflite.rules import Step, lower
from hartool.codegen.tflite.tensors import Tensor, product, take, tf
from hartool.ops.butterworth import Butterworth, transfer
from hartool.ops.despike import Despike
from hartool.ops.gravity import Gravity, denominator
from hartool.ops.jerk import Jerk
from hartool.ops.magnitude import Magnitude
from hartool.ops.vertical import Vertical


@lower.register
def _gravity(op: Gravity, values: Tensor, step: Step) -> Tensor:
    origin, moved = from_first_sample(take(values, op.signals), step)
    low = recursive_filter([op.frequency**2], denominator(op.frequency, op.damping), moved, step)
    width, count = values.shape[1], len(op.signals)
    order = np.arange(width + count)
    order[list(op.signals)] = width + count + np.arange(count)
    return take(tf.concat([values, low + origin, moved - low], axis=1), order)


@lower.register
def _butterworth(op: Butterworth, values: Tensor, step: Step) -> Tensor:
    origin, moved = from_first_sample(values, step)
    return recursive_filter(*transfer(op.feedback), moved, step) + origin


@lower.register
def _despike(op: Despike, values: Tensor, step: Step) -> Tensor:
    joined = _with_past(values, 2, step)
    a, b, c = joined[:-2], joined[1:-1], values
    return tf.maximum(tf.minimum(a, b), tf.minimum(tf.maximum(a, b), c))


@lower.register
def _jerk(op: Jerk, values: Tensor, step: Step) -> Tensor:
    chosen = take(values, op.signals)
    return tf.concat([values, chosen - _with_past(chosen, 1, step)[:-1]], axis=1)


@lower.register
def _magnitude(op: Magnitude, values: Tensor, step: Step) -> Tensor:
    members = np.column_stack([np.bincount(axes, minlength=values.shape[1]) for axes in op.vectors])
    return tf.concat([values, tf.sqrt(product(values * values, members))], axis=1)


@lower.register
def _vertical(op: Vertical, values: Tensor, step: Step) -> Tensor:
    columns = [values]
    for each, size in zip(op.projections, op.sizes, strict=True):
        x, down = take(values, each.axes), take(values, each.gravity) * (1 / size)
        if each.across:
            cross = x * take(down, (1, 2, 0)) - take(x, (1, 2, 0)) * down
            columns.append(tf.sqrt(tf.reduce_sum(cross * cross, axis=1, keepdims=True)))
        else:
            columns.append(tf.reduce_sum(x * down, axis=1, keepdims=True))
    return tf.concat(columns, axis=1)


def _with_past(values: Tensor, count: int, step: Step) -> Tensor:
    """`values` after the `count` samples before them. The stream's first sample stands for those before it."""
    past = step.slot(count, values.shape[1])
    joined = tf.concat([step.earlier(past, values[:1]), values], axis=0)
    past.after = joined[-count:]
    return joined
