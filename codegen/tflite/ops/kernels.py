"""Kernels between the input and each of a set of vectors."""

import math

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
    offsets = constant(op.vectors) - tf.clip_by_value(values, -1, 1)
    return tf.exp(tf.reduce_sum(tf.abs(offsets), axis=1) * (-op.gamma * math.log(2)))[None]
