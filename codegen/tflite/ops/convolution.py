"""The stages of a convolutional network. A convolution is its dense layer on a matrix of patches."""

import numpy as np

from hartool.codegen.tflite.rules import Step, lower
from hartool.codegen.tflite.tensors import Tensor, tf
from hartool.ops.convolution import MAGNIFICATION, Convolution, Normalize, Pool


@lower.register
def _normalize(op: Normalize, values: Tensor, step: Step) -> Tensor:
    standard, knees = lower(op.layer, tf.transpose(values[0]), step), op.knees.astype(np.float32)
    added = tf.minimum(tf.maximum(MAGNIFICATION * standard, -knees), knees)
    return tf.transpose(standard + added)[None]


@lower.register
def _convolution(op: Convolution, values: Tensor, step: Step) -> Tensor:
    starts = np.arange(0, values.shape[2] - op.size + 1, op.stride, dtype=np.int32)
    spans = tf.gather(tf.transpose(values[0]), np.add.outer(starts, np.arange(op.size, dtype=np.int32)))
    return tf.transpose(lower(op.layer, tf.reshape(spans, (len(starts), -1)), step))[None]


@lower.register
def _pool(op: Pool, values: Tensor, step: Step) -> Tensor:
    return tf.reduce_mean(values, axis=2)
