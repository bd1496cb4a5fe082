"""Dense layers, and the operations on vectors that go between them."""

import numpy as np

from hartool.codegen.tflite.rules import Step, lower, no_rule
from hartool.codegen.tflite.tensors import Tensor, constant, highest, product, take, tf
from hartool.ops.activation import Activation
from hartool.ops.blocks import Blocks, spans
from hartool.ops.dense import Dense
from hartool.ops.flatten import Flatten
from hartool.ops.maximum import Maximum
from hartool.ops.pick import Pick
from hartool.ops.standardize import Standardize
from hartool.ops.sum_squares import SumSquares, signs


@lower.register
def _standardize(op: Standardize, values: Tensor, step: Step) -> Tensor:
    return (values - constant(op.mean)) * constant(1 / op.deviation)


@lower.register
def _dense(op: Dense, values: Tensor, step: Step) -> Tensor:
    sums = product(values, op.weights.T) + constant(op.bias)
    return tf.nn.relu(sums) if op.relu else sums


@lower.register
def _activation(op: Activation, values: Tensor, step: Step) -> Tensor:
    curves = {"sigmoid": tf.sigmoid, "tanh": tf.tanh}
    if op.curve not in curves:
        raise no_rule(f"curve {op.curve}")
    return curves[op.curve](values)


@lower.register
def _sum_squares(op: SumSquares, values: Tensor, step: Step) -> Tensor:
    return product(values * values, signs(op.counts))


@lower.register
def _flatten(op: Flatten, values: Tensor, step: Step) -> Tensor:
    return tf.reshape(take(values, op.signals), (1, -1))


@lower.register
def _pick(op: Pick, values: Tensor, step: Step) -> Tensor:
    return take(values, op.indices)


@lower.register
def _blocks(op: Blocks, values: Tensor, step: Step) -> Tensor:
    parts = zip(op.layers, spans(op), strict=True)
    return tf.concat([lower(layer, values[:, span], step) for layer, span in parts], axis=1)


@lower.register
def _maximum(op: Maximum, values: Tensor, step: Step) -> Tensor:
    """Short groups repeat their last value, so that all are rows of one matrix."""
    ends = np.cumsum(op.counts)[:, None]
    members = np.minimum(ends - op.counts[:, None] + np.arange(op.counts.max()), ends - 1)
    return tf.reshape(highest(take(values[0], members, axis=0)), (1, -1))
