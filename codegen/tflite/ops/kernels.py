"""Kernels between the input and each of a set of vectors."""

import math

from hartool.codegen.tflite.integer_weights import IntegerKernel
from hartool.codegen.tflite.rules import Step, lower
from hartool.codegen.tflite.tensors import Tensor, constant, tf
from hartool.ops.gaussian import Gaussian
from hartool.ops.kernel import Kernel


@lower.register
def _gaussian(op: Gaussian, values: Tensor, step: Step) -> Tensor:
    """From the differences themselves: in float32, the expanded square would cancel."""
    offsets = constant(op.landmarks) - values
    return tf.exp(tf.reduce_sum(offsets * offsets, axis=1) * -op.gamma)[None]


@lower.register
def _kernel(op: Kernel, values: Tensor, step: Step) -> Tensor:
    return _laplacian(constant(op.vectors) - tf.clip_by_value(values, -1, 1), op.gamma)


@lower.register
def _integer_kernel(op: IntegerKernel, values: Tensor, step: Step) -> Tensor:
    """The clip comes last, so that the converter folds nothing into the counts."""
    step.integer_weights.append(op.counts)
    counts = tf.clip_by_value(values / op.unit - 0.5, -1 / op.unit - 0.5, 1 / op.unit - 0.5)
    return _laplacian(constant(op.counts) - counts, op.gamma * op.unit)


def _laplacian(offsets: Tensor, gamma: float) -> Tensor:
    return tf.exp(tf.reduce_sum(tf.abs(offsets), axis=1) * (-gamma * math.log(2)))[None]
